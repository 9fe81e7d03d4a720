"""LAMMPS's data files and dumps."""
