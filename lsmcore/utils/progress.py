"""A progress bar that appears only on a terminal, and only once the work has taken a while."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_DELAY_SECONDS = 2.0


@contextmanager
def progress_bar(label: str, enabled: bool = True) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the share of the work that is done."""
    if not (enabled and sys.stderr is not None and sys.stderr.isatty()):
        yield lambda share: None
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
    with tqdm(desc=label, total=1.0, bar_format=layout, delay=_DELAY_SECONDS, leave=False) as bar:
        yield lambda share: bar.update(min(max(share, bar.n), 1.0) - bar.n)
