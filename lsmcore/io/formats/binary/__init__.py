"""Files that a library decodes: arrays, GSD and VTK."""
