"""Exact, event-by-event plasticity of disordered spring networks.

>>> import lsmcore
>>> points = lsmcore.stealthy_points(150, chi=0.4, seed=1)
>>> result = lsmcore.simulate(lsmcore.delaunay_network(points))
>>> strain, stress = result.curve
>>> 0.012 < lsmcore.properties(result).tensile_strength < 0.017
True

The names in `__all__`, here and in `lsmcore.sweeping`, are the public API. They are listed in
`__init__.pyi` and imported when first used, so that the command line starts quickly.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
