"""What keeps a record's repr and help short."""

from math import isnan


class Brief(type):
    """A metaclass under which `help` lists only public members, not all that Python adds."""

    def __dir__(cls) -> list[str]:
        return [name for name in super().__dir__() if not name.startswith("_")]


def named_numbers(record: object, names: tuple[str, ...]) -> str:
    """A repr for a record of measurements."""
    values = {name: getattr(record, name) for name in names}
    texts = (f"{name}={'undefined' if isnan(v) else f'{v:.6g}'}" for name, v in values.items())
    return f"{type(record).__name__}({', '.join(texts)})"
