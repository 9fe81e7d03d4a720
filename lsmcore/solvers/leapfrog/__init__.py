"""The sparse leapfrog: every plastic event, exactly, a window at a time.

A *window* is the life of one factor of the tangent stiffness matrix. In each *round* of it:

1. `candidates` names the springs most likely to yield or unload next;
2. `pivoting` plans a run of events among those alone, on a `sketch` of their state;
3. `window` solves for the motion of the whole network in every step of the plan, side by side;
4. `replay` checks each step against every spring, and carries the steps out up to the first miss.

A plan is only a guess. The state changes in `replay` alone, by the rules in `springs`.

`run` goes from window to window, and `rounds` through one. A break is one more `leg`, which
`breaking` begins and ends. Where nothing flows, `brittle` plans and checks many breaks in a round.
"""

from lsmcore.solvers.leapfrog.run import leapfrog

__all__ = ["leapfrog"]
