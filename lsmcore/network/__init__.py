"""Spring networks: geometry, triangulation and rigidity."""
