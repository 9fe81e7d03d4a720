"""The sparse catch-up: the load in a few dozen steps, each of which minimizes an energy.

- `newton` finds the end of one step, with the linear `solvers`, or proves a collapse;
- `accuracy` measures what the step's length costs, and `controller` chooses the next by that;
- `offset` puts a step next to the yield strength;
- `record` carries a step out, checks it and writes it down;
- `steps` goes through the load once, `leg` by leg, and `run` until the error is small enough.
"""

from lsmcore.solvers.catchup.run import catchup
from lsmcore.solvers.catchup.stepping import Request

__all__ = ["Request", "catchup"]
