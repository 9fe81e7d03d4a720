"""Check many models: `python -m tests.fuzz random|degenerate|floppy|breaking START STOP`."""

import sys
from collections import Counter

import lsmcore
from tests.breakable import breakable_model, check_breakable
from tests.floppy import check_floppy, floppy_model
from tests.models import check_model, degenerate_model, random_model

KINDS = {
    "random": (random_model, check_model),
    "degenerate": (degenerate_model, check_model),
    "floppy": (floppy_model, check_floppy),
    "breaking": (breakable_model, check_breakable),
}


def outcome(kind, seed):
    make, check = KINDS[kind]
    try:
        if check(*make(seed)):
            return "passed", ""
        return "refused", "with hardening, as past double precision"
    except lsmcore.SolverError as error:
        # `verify` raises it too, and that is a wrong answer.
        return "failed" if "verification" in str(error) or kind != "floppy" else "refused", error
    except Exception as error:
        return "failed", repr(error)


if __name__ == "__main__":
    counts = Counter()
    for seed in range(*map(int, sys.argv[2:])):
        verdict, cause = outcome(sys.argv[1], seed)
        counts[verdict] += 1
        if verdict != "passed":
            print(f"seed {seed} {verdict}: {cause}", flush=True)
    print(", ".join(f"{counts[verdict]} {verdict}" for verdict in ("passed", "refused", "failed")))
    sys.exit(counts["failed"] > 0)
