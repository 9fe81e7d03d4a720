"""Pass through the load, and again with finer steps if the estimated error is too large."""

from math import sqrt

from lsmcore.assembly.model import Kinematics
from lsmcore.errors import SolverError
from lsmcore.loads.path import LoadPath
from lsmcore.network.springs import SpringNetwork
from lsmcore.results.result import Result
from lsmcore.solvers.catchup.linear_solver import LinearSolver
from lsmcore.solvers.catchup.stepping import Request, Stepper
from lsmcore.utils.checkpoint import Checkpoint, fingerprint
from lsmcore.utils.limits import require_memory
from lsmcore.utils.progress import progress_bar
from lsmcore.utils.threads import workers

# No pass aims at less than this share of the tolerance.
_FINEST_TARGET = 1e-4


def catchup(
    network: SpringNetwork,
    load: LoadPath,
    request: Request,
    *,
    threads: int = 1,
    progress: bool = False,
    checkpoint: Checkpoint | None = None,
) -> Result:
    """Run the load to its end or to collapse. `simulate` describes the arguments."""
    kinematics, tolerance = Kinematics(network, load), request.tolerance
    kinematics.check_start()
    n_steps = int(0.3 / sqrt(tolerance)) * (len(load.times) - 1)
    count = n_steps if request.every_step else len(request.snapshot_times)
    what = f"Keeping about {count:,} snapshots"
    require_memory(32.0 * count * network.n_springs, what, "Ask for fewer.")
    identity = fingerprint([*kinematics.inputs(), *request], __name__) if checkpoint else ""

    with workers(threads) as run:
        solver = LinearSolver(kinematics, threads, run)
        steps = Stepper(solver, request, tolerance)
        if checkpoint and (state := checkpoint.load(identity)):
            steps.restore(state)
        while True:
            label = (
                "catch-up" if steps.controller.target == tolerance else "catch-up, with finer steps"
            )
            with progress_bar(label, progress) as report:
                for share in steps:
                    report(share)
                    if checkpoint and checkpoint.due():
                        checkpoint.save(identity, steps.state())
            if steps.controller.error <= tolerance:
                break
            steps = Stepper(
                solver, request, _finer(steps.controller.target, steps.controller.error, tolerance)
            )
        result = steps.result()
    if checkpoint:
        checkpoint.discard()
    return result


def _finer(target: float, error: float, tolerance: float) -> float:
    if target <= _FINEST_TARGET * tolerance:
        raise SolverError(
            f"The catch-up's estimated error is still {error:.2g} with its finest steps, and the "
            f"tolerance is {tolerance:g}. Raise the tolerance, or use the leapfrog."
        )
    return max(target * max(0.6 * tolerance / error, 0.03), _FINEST_TARGET * tolerance)
