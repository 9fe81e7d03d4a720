"""Follow a run of Snakemake with one progress bar, and then say how it ended."""

import os
import re
import signal
import subprocess
import sys
import threading
import time
from errno import EACCES, EDQUOT, ENOSPC, EROFS
from pathlib import Path

from tqdm import tqdm

from lsmcore.study import outcome
from lsmcore.study.layout import Layout
from lsmcore.study.snakemake_internals import JOBS_LISTED, NOTHING_TO_DO, STEPS_DONE, TERMINATING

_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
_INTERRUPTED = 130
_LAST_LINES = 40
_UNWRITABLE = re.compile(
    rf"^\w+Error: \[Errno (?:{EROFS}|{ENOSPC}|{EDQUOT}|{EACCES}(?=.*\.snakemake))\] (.*)",
    re.MULTILINE,
)


def follow(command: list[str]) -> int:
    """What Snakemake prints on standard output, such as a dry run, passes through."""
    environment, started = os.environ | {outcome.FOLLOWED: "1"}, time.time()
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, env=environment, encoding="utf-8", errors="replace"
    ) as process:
        run = _Run(process)
        run.watch()
    if run.interrupted:
        print(f"Interrupted. {outcome.KEPT}", file=sys.stderr)
        return _INTERRUPTED
    if run.layout and run.executed and not process.returncode:
        print(outcome.closing_message(run.layout))
    elif run.layout and run.executed:
        # A job that was killed, or that Snakemake could not start, has left no word of its own.
        causes = outcome.job_errors(run.layout, started) or "".join(run.lines[-_LAST_LINES:])
        print(f"{causes}{outcome.KEPT} --full-log shows Snakemake's log.", file=sys.stderr)
    else:
        sys.stderr.write(_own_error(text := "".join(run.lines)) or text)
    return process.returncode if process.returncode >= 0 else 128 - process.returncode


class _Run:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        self._process = process
        self._bar: tqdm | None = None
        self._stopping = False
        self._notices: set[str] = set()
        self.lines: list[str] = []
        self.layout: Layout | None = None
        self.executed = self.interrupted = False

    def watch(self) -> None:
        signal.signal(signal.SIGINT, self._on_interrupt)
        signal.signal(signal.SIGTERM, lambda *_: self._process.terminate())
        reader = threading.Thread(target=self._read, daemon=True)
        reader.start()
        while reader.is_alive():
            reader.join(timeout=1.0)
            if self._bar is not None:
                self._bar.refresh()
        if self._bar is not None:
            self._bar.close()

    def _read(self) -> None:
        for line in self._process.stderr or ():
            if line.startswith(outcome.FOLDER_PREFIX):
                self.layout = Layout(Path(line.removeprefix(outcome.FOLDER_PREFIX).rstrip("\n")))
                continue
            if line.startswith((JOBS_LISTED, NOTHING_TO_DO)):
                self.executed = True
            if line.startswith(JOBS_LISTED) and self.layout and self._bar is None:
                name = self.layout.folder.name
                self._bar = tqdm(desc=name, total=1.0, bar_format=_BAR, leave=False, disable=None)
            elif (steps := STEPS_DONE.match(line)) and self._bar is not None:
                self._bar.update(int(steps[1]) / int(steps[2]) - self._bar.n)
            elif line.startswith("lsmcore: ") and not line.startswith(outcome.ERROR_PREFIX):
                if line not in self._notices:  # every job may give the same one
                    self._notices.add(line)
                    tqdm.write(line, file=sys.stderr, end="")
                continue
            self._stopping |= line.startswith(TERMINATING)
            self.lines.append(line)

    def _on_interrupt(self, *_: object) -> None:
        """Ctrl-C reaches Snakemake by itself, and a second one would cut its clearing up short."""

        def pass_on() -> None:
            if not self._stopping:
                self._process.send_signal(signal.SIGINT)

        self.interrupted = True
        timer = threading.Timer(5.0, pass_on)
        timer.daemon = True
        timer.start()


def _own_error(text: str) -> str:
    """A refused config or an unwritable folder, without the lines that Snakemake puts round it."""
    if disk := _UNWRITABLE.search(text):
        return (
            f"{outcome.ERROR_PREFIX}{disk[1]}. A study writes in its working directory: free some "
            "space there, or choose another with --directory.\n"
        )
    found = re.search(
        rf'^{outcome.ERROR_PREFIX}.*?\n(?=  File "|\Z)', text, re.DOTALL | re.MULTILINE
    )
    return found[0] if found else ""
