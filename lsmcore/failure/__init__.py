"""How a network fails other than by a history of load: buckling, cracks, the failure surface."""
