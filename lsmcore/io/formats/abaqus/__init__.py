"""Abaqus input files, .inp, which CalculiX also reads."""
