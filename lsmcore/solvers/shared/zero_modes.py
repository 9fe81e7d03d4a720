"""What any method needs to solve a network that can move without stretching a row.

    modes = ZeroModes(kinematics)  # counts them, and refuses forces that drive one
    ...                            # solve for the dofs with modes.factor, refactored at will
    modes.displacements(time, dofs), modes.strain(times, strain_unknowns)

Forces do not depend on zero modes, so the factor anchors one unknown for each. Displacements and
free strains do, so the anchors' arbitrary part is taken out of them afterwards.
"""

from functools import cached_property

import numpy as np

from lsmcore.assembly.model import Kinematics
from lsmcore.assembly.projection import Projection
from lsmcore.errors import InputError, SolverError
from lsmcore.linalg.csr import rmatvec
from lsmcore.linalg.direct.anchors import anchor_zero_modes
from lsmcore.linalg.direct.null_space import (
    FIRM_PIVOT,
    FREE_STRETCH,
    ZERO_STRETCH,
    factor_stiffness,
    is_slight,
    moving,
    unstretch,
)
from lsmcore.utils.arrays import Floats, Ints, listing

# Forces drive a zero mode if this share of them is left for the anchors to bear.
_DRIVING = 1e-9
# Cleaning displacements may change a row's elongation by this share of that at yield.
_HARMLESS_STRETCH = 1e-8
# One more than the leapfrog makes. If the last still changes anything, the answer is in doubt.
_MOST_SOLVES = 4


class ZeroModes:
    """Arguments and results are in the order of `kinematics`, not of the factor.

    Attributes:
        count: the independent zero modes, less a periodic box's shifts.
        factor: the elastic stiffness matrix, made regular by anchors.
    """

    def __init__(self, kinematics: Kinematics) -> None:
        self._kinematics, network = kinematics, kinematics.network
        n_strains = int(kinematics.n_free_strains)
        self.factor = factor_stiffness(
            kinematics.compatibility, network.stiffness, kinematics.nodes, int(n_strains > 0)
        )
        analysis = self.factor.analysis
        self._stiffness = network.stiffness[analysis.row_order]
        self.count = anchor_zero_modes(self.factor, self._stiffness, n_strains)
        self._is_anchored = bool(self.factor.ground.any())
        self._box_modes = np.zeros((len(kinematics.nodes), 0))
        if self._is_anchored:
            self._box_modes = self._find_box_modes()
        if self._is_anchored or self.factor.smallest_pivot < FIRM_PIVOT:
            self._check_load()

    def relax(self, imposed: Floats) -> Floats:
        """What is left of elongations once the nodes settle elastically: zeros if only rounding."""
        order, relaxed = self.factor.analysis.row_order, np.zeros(len(imposed))
        left = self._settle(imposed[order], np.zeros(len(self._kinematics.nodes)))[1]
        enough = ZERO_STRETCH * np.abs(imposed).max()
        if (
            not is_slight(left, imposed)
            or unstretch(self.factor, self._stiffness, left, enough) is None
        ):
            relaxed[order] = left
        return relaxed

    def strain(self, time: float | Floats, strain_unknowns: Floats) -> Floats:
        """As `Kinematics.strain`, with the least free strain that gives the same elongations."""
        if not self._is_anchored:
            return self._kinematics.strain(time, strain_unknowns)
        modes = self._box_modes[self._kinematics.n_displacements :]
        least = strain_unknowns - self._amounts(strain_unknowns) @ modes.T
        return self._kinematics.strain(time, least)

    def displacements(self, time: float, dofs: Floats) -> Floats:
        """As `Kinematics.displacements`; in the box of `strain`, orthogonal to every zero mode."""
        kinematics, network = self._kinematics, self._kinematics.network
        if not self._is_anchored:
            return kinematics.displacements(time, dofs)
        strains = slice(kinematics.n_displacements, None)
        dofs = dofs - self._box_modes @ self._amounts(dofs[strains])
        whole = kinematics.displacements(time, dofs)
        in_box = whole - network.positions @ kinematics.strain(time, dofs[strains])
        if not in_box.any():
            return whole
        harmless = _HARMLESS_STRETCH * float(np.min(network.force_scale / network.stiffness))
        rounding = 2 * np.spacing(np.abs(in_box).max())
        return whole - self._projection.along_zero_modes(in_box, max(harmless, rounding))

    @cached_property
    def _projection(self) -> Projection:
        kinematics = self._kinematics
        nodes = kinematics.nodes[self.factor.analysis.column_order]
        order = nodes[(np.diff(nodes, prepend=-1) != 0) & (nodes < kinematics.network.n_nodes)]
        return Projection(kinematics.network, kinematics.load.constraints, order)

    def _amounts(self, strain_unknowns: Floats) -> Floats:
        modes = self._box_modes[self._kinematics.n_displacements :]
        return (strain_unknowns * self._kinematics.strain_weights) @ modes

    def _find_box_modes(self) -> Floats:
        """(dofs, k) the zero modes that deform the box, with orthonormal strains."""
        kinematics, order = self._kinematics, self.factor.analysis.column_order
        anchors = np.flatnonzero((self.factor.ground > 0) & (order >= kinematics.n_displacements))
        modes = np.zeros((len(order), len(anchors)))
        for mode, anchor in zip(modes.T, anchors.tolist(), strict=True):
            mode[order] = self._zero_mode(np.eye(1, len(order), anchor)[0])
        strains = modes[kinematics.n_displacements :]
        products = strains.T * kinematics.strain_weights @ strains
        return modes @ np.linalg.inv(np.linalg.cholesky(products)).T

    def _zero_mode(self, at_anchors: Floats) -> Floats:
        """The one that moves the anchored dofs so, in the factor's order."""
        return self._settle(0 * self._stiffness, at_anchors * self.factor.ground)[0]

    def _settle(self, imposed: Floats, forces: Floats) -> tuple[Floats, Floats]:
        """The motion and elongations in balance, in the factor's order, refined to the end."""
        motion, elongations = np.zeros(len(forces)), imposed
        size = max(np.abs(imposed).max(), np.abs(forces / self.factor.scale).max(initial=0.0))
        for _ in range(_MOST_SOLVES):
            unheld = forces - self.factor.ground * motion
            step, settled = self.factor.balance(self._stiffness, elongations, unheld)
            change = np.abs(settled - elongations).max()
            motion, elongations = motion + step, settled
            size = max(size, np.abs(settled).max())
            if change <= 1e-10 * size:
                break
        if change > FREE_STRETCH * size:
            raise SolverError(
                f"Nodes {listing(self._moving_nodes(step, 0.1))} (numbered from 0) are so nearly "
                "free that double precision cannot tell whether they resist the load. Are rows "
                "there all but in line? Give the positions in full precision, or add rows."
            )
        return motion, elongations

    def _check_load(self) -> None:
        kinematics, load = self._kinematics, self._kinematics.load
        order, at_rest = self.factor.analysis.row_order, np.zeros(len(kinematics.nodes))
        for turn, time in enumerate(load.times):
            imposed = kinematics.driven_elongations(load.strain[turn], load.imposed[turn])
            if imposed.any():
                self._settle(imposed[order], at_rest)
            if load.forces[turn].any():
                self._refuse_driving(time, kinematics.generalized(load.forces[turn]))

    def _refuse_driving(self, time: float, generalized: Floats) -> None:
        analysis = self.factor.analysis
        forces = generalized[analysis.column_order]
        tensions = self._stiffness * self._settle(0 * self._stiffness, forces)[1]
        borne = forces - rmatvec(analysis.matrix, tensions, len(forces))
        borne *= self.factor.ground > 0
        if np.abs(borne).max() <= _DRIVING * max(np.abs(forces).max(), np.abs(tensions).max()):
            return
        mode = self._zero_mode(borne)
        raise InputError(
            f"The forces at time {time:.10g} drive a zero mode: nodes "
            f"{listing(self._moving_nodes(mode, 1e-6))} (numbered from 0) can move freely without "
            "stretching a row, and nothing resists. Pin them, add rows, or push elsewhere."
        )

    def _moving_nodes(self, motion: Floats, share: float) -> Ints:
        dofs = np.empty(len(motion))
        dofs[self.factor.analysis.column_order] = motion
        return moving(self._kinematics.nodal_motion(dofs), share)
