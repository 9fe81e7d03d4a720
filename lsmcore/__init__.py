"""Exact, event-by-event plasticity of disordered spring networks."""

__version__ = "0.1.0"
