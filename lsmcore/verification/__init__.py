"""Checks of a result against the governing equations, with no code of a solver's."""
