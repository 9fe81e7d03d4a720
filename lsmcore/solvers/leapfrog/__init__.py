"""The sparse leapfrog: every plastic event, exactly, a condensed at a time.

A *condensed* is the life of one factor of the tangent stiffness matrix. In each *round* of it:

1. `candidates` names the rows most likely to yield or unload next;
2. `pivoting` plans a run of events among those alone, on a `trial` of their state;
3. `condensed` solves for the motion of the whole network in every step of the plan, side by side;
4. `commit` checks each step against every row, and carries the steps out up to the first miss.

A plan is only a guess. The state changes in `commit` alone, by the rules in `rows`.

`run` goes from condensed to condensed, and `rounds` through one. A break is one more `leg`, which
`breaking` begins and ends. Where nothing flows, `brittle` plans and checks many breaks in a round.
"""

from lsmcore.solvers.leapfrog.run import leapfrog

__all__ = ["leapfrog"]
