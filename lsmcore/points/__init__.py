"""Periodic point sets: stealthy hyperuniform ones, controls and diagnostics."""
