"""Quasi-static loads: strains of a box, grips, and pinned, moved or pushed nodes."""
