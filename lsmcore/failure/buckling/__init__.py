"""Linear elastic buckling: the load at which the straight struts' stiffness is no longer positive.

columns     gives a strut's exact stiffness under an axial force, so none need be subdivided
eigenvalue  brackets the load between a factor that exists and a mode that has no stiffness
waves       takes the least over a periodic network's Bloch waves, and their long limit
result      holds the load and the mode
run         goes from a network and a load to that
"""
