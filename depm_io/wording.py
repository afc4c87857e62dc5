"""Numbers, estimates and lists as a reader expects to see them."""

import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any

from depm_io.findings import Json

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_NO_BREAK = "\u00a0"


def number(value: float, digits: int = 4) -> str:
    """To `digits` significant digits. With four or more, a number under a billion keeps all before its point."""
    if value and not 1e-4 <= abs(value) < 1e9:
        mantissa, exponent = f"{value:.{min(digits, 3) - 1}e}".split("e")
        shift = int(exponent) % 3 if int(exponent) > 0 else 0  # eggs and fish are counted in 10⁹, 10¹² and so on
        text = _NO_BREAK.join([f"{Decimal(mantissa).scaleb(shift):f}", "×", power_of_ten(int(exponent) - shift)])
    elif isinstance(value, int) or not value:
        text = f"{int(value):,}"
    else:
        rounded = float(f"{value:.{digits}g}")
        decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
        # A figure that needs no more digits, such as a given 0.55, does not pretend to have them.
        exact = math.isclose(rounded, value, rel_tol=1e-12) and decimals
        text = f"{value if digits >= 4 else rounded:,.{decimals}f}"
        text = text.rstrip("0").rstrip(".") if exact else text
    return text.replace("-", "−")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_RAISED)


def percent(share: float) -> str:
    decimals = 0 if abs(share) >= 0.0995 or not share else 1 if abs(share) >= 0.001 else 2
    return f"{share:,.{decimals}%}".replace("-", "−")


def amount(estimate: Json) -> str:
    """An estimate's value and unit."""
    return f"{number(estimate['value'])}{_NO_BREAK}{estimate['unit']}".rstrip(_NO_BREAK)


def limits(estimate: Json, number: Callable[[float], str] = number) -> str:
    """Empty if neither limit is known."""
    low, high = estimate.get("low"), estimate.get("high")
    if low is None:
        return "" if high is None else f"up to {number(high)}"
    return f"{number(low)} or more" if high is None else f"{number(low)} to {number(high)}"


def with_limits(estimate: Json) -> str:
    return amount(estimate) + (f" (95% limits {span})" if (span := limits(estimate)) else "")


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[Any], last: str = "and") -> str:
    *others, final = [str(item) for item in items] or [""]
    return f"{', '.join(others)} {last} {final}" if others else final


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentences(*parts: object) -> str:
    """A paragraph from those of the parts that apply: one that does not is empty, None or False."""
    return " ".join(part for part in parts if part and isinstance(part, str))
