"""What both solvers need: the rows' law, zero modes, the check of a state, and the history."""
