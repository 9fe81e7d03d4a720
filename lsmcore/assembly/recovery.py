"""Recover strains, stresses, displacements and the elements' quantities from a `Solution`."""

import numpy as np

from lsmcore.assembly.model import Model
from lsmcore.assembly.projection import Projection
from lsmcore.problem.solution import NullSpace, Solution, State
from lsmcore.results.result import Breaks, Events, Result, Snapshot
from lsmcore.utils.arrays import Floats, interpolate

# Taking out the zero modes may change a row's elongation by this share of that at yield.
_HARMLESS_STRETCH = 1e-8


def recover(model: Model, solution: Solution, method: str) -> Result:
    load, time, null_space = model.load, solution.time, solution.null_space
    reactions, work = solution.reactions[:, : model.n_constraints], solution.force_work
    if load.forces.size:
        # Forces on constrained nodes go straight into the constraints, and work on their motion.
        borne = interpolate(load.times, model.borne(), time)
        steps = (borne[1:] + borne[:-1]) / 2 * np.diff(load.imposed_at(time), axis=0)
        reactions, work = reactions - borne, work + np.append(0.0, steps.sum(axis=1).cumsum())
    motions = _LeastMotions(model, null_space) if null_space else _Motions(model)
    events = Events(
        time=solution.event_time,
        strain=load.amplitude_at(solution.event_time),
        spring=model.problem.element[solution.event_row],
        kind=solution.event_kind,
    )
    return Result(
        network=model.network,
        load=load,
        method=method,
        time=time,
        strain=motions.strain(time, solution.global_dofs),
        stress=model.stress(solution.reactions),
        reactions=reactions,
        force_work=work,
        events=events,
        snapshots=tuple(map(motions.snapshot, solution.snapshots)),
        residuals=solution.residuals,
        collapsed=solution.collapsed,
        zero_modes=null_space.n_modes if null_space else 0,
        breaks=Breaks.among(events, solution.break_force, solution.released_energy),
    )


class _Motions:
    def __init__(self, model: Model) -> None:
        self._model, self._global = model, slice(model.problem.n_local, None)

    def strain(self, time: float | Floats, global_dofs: Floats) -> Floats:
        return self._model.strain(time, global_dofs)

    def in_box(self, time: float, dofs: Floats) -> Floats:
        return self._model.motion(time, dofs)

    def snapshot(self, state: State) -> Snapshot:
        model, motion = self._model, self.in_box(state.time, state.dofs)
        displacements, positions = model.nodal(motion), model.network.positions
        if model.network.box is not None:
            displacements += positions @ self.strain(state.time, state.dofs[self._global])
        return Snapshot(
            time=state.time,
            displacements=displacements,
            n_broken=state.n_broken,
            **model.elements.quantities(state, motion[positions.size :]),
        )


class _LeastMotions(_Motions):
    """With zero modes: the least free strains that give the same elongations, and in that box the
    motion that is orthogonal to every zero mode.
    """

    def __init__(self, model: Model, null_space: NullSpace) -> None:
        super().__init__(model)
        modes, laws = null_space.global_modes, model.problem.laws
        products = modes[self._global].T * model.strain_weights @ modes[self._global]
        self._box_modes = modes @ np.linalg.inv(np.linalg.cholesky(products)).T  # orthonormal
        self._projection = Projection(model, null_space.dof_order)
        self._harmless = _HARMLESS_STRETCH * float(np.min(laws.force_scale / laws.stiffness))

    def strain(self, time: float | Floats, global_dofs: Floats) -> Floats:
        least = global_dofs - self._amounts(global_dofs) @ self._box_modes[self._global].T
        return super().strain(time, least)

    def in_box(self, time: float, dofs: Floats) -> Floats:
        motion = super().in_box(time, dofs - self._box_modes @ self._amounts(dofs[self._global]))
        if not motion.any():
            return motion
        most_stretch = max(self._harmless, 2 * np.spacing(np.abs(motion).max()))
        return motion - self._projection.along_zero_modes(motion, most_stretch)

    def _amounts(self, global_dofs: Floats) -> Floats:
        return (global_dofs * self._model.strain_weights) @ self._box_modes[self._global]
