"""The one path from keys to a model, which the commands and a study's stages both take.

Each step is a module of its own, since a stage reruns when any code that it imports changes.
"""
