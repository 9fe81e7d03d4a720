"""Figures in one style, fit to print. No window and no global state of matplotlib is touched."""
