"""Loads, the sparse leapfrog, and what is measured on and proved of its results."""
