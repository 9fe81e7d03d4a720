"""Points, networks and results out, for other programs."""
