"""Numbers as a paper prints them: to the digits that count, with a power of ten where it helps."""

from collections.abc import Iterable
from decimal import Decimal
from math import isfinite, isnan

GAP = "–"
SUPERSCRIPTS = dict(zip("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", strict=True))
_PLAIN = range(-4, 6)  # the powers of ten that are written out
_WITHOUT_ERROR = 5  # digits


def with_error(value: float, error: float) -> str:
    """Both to the second digit of the error, as in 1.18 ± 0.20 or (2.013 ± 0.045) × 10¹¹."""
    if not (isfinite(error) and error > 1e-9 * abs(value)):
        return significant(value)
    return to_place(_power(error, 2) - 1, value, error)


def significant(value: float, digits: int = _WITHOUT_ERROR) -> str:
    """To at most so many digits, with no zeros to pad them."""
    return to_place(last_place([float(f"{value:.{digits}g}")]), value)


def to_place(place: int, *numbers: float) -> str:
    """A number, or one and its error, rounded to a multiple of 10 to the power `place`."""
    if not isfinite(numbers[0]):
        return GAP if isnan(numbers[0]) else str(numbers[0])
    rounded = [Decimal(round(Decimal(float(x)).scaleb(-place))).scaleb(place) for x in numbers]
    power = max(map(abs, rounded)).adjusted() if any(rounded) else 0
    if power in _PLAIN:
        return " ± ".join(f"{x:f}" for x in rounded)
    text = " ± ".join(f"{x.scaleb(-power):f}" for x in rounded)
    return f"{f'({text})' if numbers[1:] else text} × {power_of_ten(power)}"


def last_place(values: Iterable[float], least_digits: int = 1) -> int:
    """The power of ten of the last digit that any of them needs."""
    exact = (Decimal(repr(float(x))).normalize() for x in values if x and isfinite(x))
    places = (x.adjusted() + 1 - max(len(x.as_tuple().digits), least_digits) for x in exact)
    return min(places, default=0)


def power_of_ten(power: int) -> str:
    return "10" + "".join(map(SUPERSCRIPTS.__getitem__, str(power)))


def _power(value: float, digits: int) -> int:
    """Of its first digit, once it is rounded: 0.0996 becomes 0.10."""
    return Decimal(f"{value:.{digits - 1}e}").adjusted()
