"""Check many models: `python -m tests.fuzz random|degenerate START STOP`."""

import sys

from tests import models

if __name__ == "__main__":
    make, seeds = getattr(models, f"{sys.argv[1]}_model"), range(*map(int, sys.argv[2:]))
    failures = 0
    for seed in seeds:
        try:
            if not models.check_model(*make(seed)):
                print(f"seed {seed}: with hardening, refused as past double precision", flush=True)
        except Exception as error:
            failures += 1
            print(f"seed {seed}: {error!r}", flush=True)
    print(f"{len(seeds) - failures} passed, {failures} failed")
    sys.exit(failures > 0)
