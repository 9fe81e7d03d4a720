"""The seam between models and solvers: a `Problem` goes in, and a `Solution` comes out.

Both are plain arrays, and know no geometry. Their unit is the *row*: one line of the compatibility
matrix, with an elongation, a force and a one-dimensional elastoplastic law. A spring is one row.
Another element may be several.
"""
