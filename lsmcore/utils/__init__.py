"""Helpers that know no mechanics: checks of arguments, files, memory, threads and progress."""
