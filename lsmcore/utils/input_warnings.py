"""Take warnings about the input out of Python's display, which adds a file and a source line."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Literal

from lsmcore.errors import InputWarning


@contextmanager
def input_warnings_to(
    receive: Callable[[str], None], action: Literal["always", "default"] = "always"
) -> Iterator[None]:
    """`action` is that of a warnings filter. Other warnings are shown as before."""
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **rest: Any) -> None:
        if issubclass(category, InputWarning):
            receive(str(message))
        else:
            show_others(message, category, *place, **rest)

    with warnings.catch_warnings():
        warnings.simplefilter(action, InputWarning)
        warnings.showwarning = show
        yield
