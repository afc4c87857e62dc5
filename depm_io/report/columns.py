"""The cells of a printed table. The numbers of a column share their decimals and their power of ten."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from depm_io.outline import is_estimate
from depm_io.wording import limits, number, power_of_ten

_MAX_LISTED = 24
_OUR_NAMES = {
    *("", "name", "best", "base_model", "base_relationship", "closest_scenario", "assumption"),
    *("given", "first", "second", "uncertainty_from", "taken_as_exact"),
}
"""The keys whose text is ours to put into words. A user's own names, as of strata, stand as they were written."""


@dataclass(frozen=True)
class Cell:
    text: str
    numeric: bool = False
    aside: str = ""
    """Set smaller: an estimate's limits, or a heading's unit."""


def plain_cell(key: str, value: Any, labels: Mapping[str, str]) -> Cell:
    if value is None:
        return Cell("–", True)
    if is_estimate(value):
        span = limits(value) and f"({limits(value)})"
        return Cell(number(value["value"]), True, f"{span} {value['unit']}".strip())
    if isinstance(value, bool):
        return Cell("yes" if value else "no")
    if isinstance(value, int | float):
        return Cell(str(value)) if _is_year(key, value) else Cell(number(value), True)
    if isinstance(value, list):
        rest = f" and {len(value) - _MAX_LISTED:,} more" * (len(value) > _MAX_LISTED)
        return Cell("; ".join(plain_cell(key, each, labels).text for each in value[:_MAX_LISTED]) + rest)
    return Cell(labels.get(value, value) if key in _OUR_NAMES else str(value))


def column_cells(heading: str, key: str, values: Sequence[Any], labels: Mapping[str, str]) -> list[Cell]:
    """The heading, and then a cell for each value."""
    known = [value for value in values if value is not None]
    units = {value["unit"] for value in known if is_estimate(value)}
    figures = [value["value"] if is_estimate(value) else value for value in known]
    if len(units) > 1 or key.endswith("p_value") or not all(isinstance(figure, float) for figure in figures):
        cells = [plain_cell(key, value, labels) for value in values]
        numeric = any(cell.numeric for cell, value in zip(cells, values, strict=True) if value is not None)
        return [Cell(heading, numeric), *(Cell(cell.text, numeric, cell.aside) for cell in cells)]

    ends = [value[end] for value in known if is_estimate(value) for end in ("low", "high") if value[end] is not None]
    scale = _Scale.fitting(figures, ends)
    unit = " ".join([power_of_ten(scale.exponent) if scale.exponent else "", *units]).strip()
    return [Cell(heading, True, "" if unit == heading.lower() else unit), *map(scale.cell, values)]


@dataclass(frozen=True)
class _Scale:
    exponent: int
    decimals: int

    @classmethod
    def fitting(cls, figures: Sequence[float], ends: Sequence[float]) -> "_Scale":
        """Four digits for the largest figure; but no more decimals than the figures have, if they are round."""
        size = math.floor(math.log10(max(map(abs, figures), default=0) or 1))
        exponent = 3 * ((size - 1) // 3) if size >= 9 else 0
        most = max(0, 3 - (size - exponent))
        scaled = [each / 10.0**exponent for each in (*figures, *ends)]
        enough = (places for places in range(most) if all(math.isclose(round(x, places), x) for x in scaled))
        return cls(exponent, next(enough, most))

    def text(self, value: float) -> str:
        scaled = value / 10.0**self.exponent + 0.0
        if scaled and (
            abs(scaled) < 10.0 ** (1 - self.decimals) and not math.isclose(round(scaled, self.decimals), scaled)
        ):
            return number(scaled, 2)  # the column's decimals would leave it under two digits
        return (
            number(scaled)
            if self.decimals > 7 or abs(scaled) >= 1e9
            else f"{scaled:,.{self.decimals}f}".replace("-", "−")
        )

    def cell(self, value: Any) -> Cell:
        if not is_estimate(value):
            return Cell("–" if value is None else self.text(value), True)
        span = limits(value, self.text)
        return Cell(self.text(value["value"]), True, span and f"({span})")


def _is_year(key: str, value: float) -> bool:
    return isinstance(value, int) and (key == "year" or key.endswith("_year"))
