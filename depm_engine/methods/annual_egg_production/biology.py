"""Each length class's biology: from the table that covers it, or else from the life history."""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np

from depm_engine.errors import InvalidInputError, refuse, some
from depm_engine.methods.annual_egg_production.factors import Factor, curves, measured, ogives, shares
from depm_engine.methods.annual_egg_production.options import DAYS_IN_YEAR, LifeHistory
from depm_engine.methods.annual_egg_production.tables import AnnualData, Scoped
from depm_engine.results import Notice
from depm_engine.schema import Bools, Ints
from depm_engine.tables.population import NumberAtLength, SpawningBiomass
from depm_engine.tables.table import Table

_OPTION = {
    "mature_share": "maturity",
    "female_share": "female_share",
    "weight_g": "weight",
    "eggs_per_g": "relative_fecundity",
    "spawnings_per_year": "spawnings",
}
_SAMPLE_SIZE = {"female_share": "sexed", "mature_share": "staged"}


def assemble(data: AnnualData, history: LifeHistory) -> tuple[dict[str, Factor], list[Notice]]:
    """The factors whose product is the eggs of one fish in a year, and the warnings about them."""
    numbers = data.numbers_at_length
    counted = numbers.floats("number") > 0
    nothing = Factor.exact(np.full(len(numbers), np.nan))
    general = curves(history, numbers.floats("length_cm")) | {"relative_weight": Factor.exact(np.ones(len(numbers)))}
    factors, warnings = {}, []
    for name in (*_OPTION, "relative_weight"):
        sources = list(_observations(name, data))
        observed = reduce(Factor.otherwise, sources, nothing)
        factor = observed.otherwise(general.get(name, nothing))
        if (unknown := counted & np.isnan(factor.value)).any():
            raise InvalidInputError.at(
                f"/options/life_history/{_OPTION[name]}",
                f"nothing gives {name} for {_place(numbers, unknown)}; set this, or life_history.preset, "
                "or give it in biology_at_length",
            )
        if sources and (gaps := counted & np.isnan(observed.value)).any():
            used = f"life_history.{_OPTION[name]}" if name in _OPTION else "a relative weight of 1"
            message = f"No table gives {name} for {_place(numbers, gaps)}, so {used} was used. Add rows to cover them."
            warnings.append(Notice(code="biology_not_covered", message=message))
        factors[name] = factor
        if name in _SAMPLE_SIZE:  # a class with no mature female needs no more biology
            counted &= factor.value > 0
    _check_spawnings(numbers, counted & (factors["spawnings_per_year"].value > DAYS_IN_YEAR))
    return factors, warnings


def check_components(table: Table[Scoped | SpawningBiomass], numbers: Table[NumberAtLength]) -> None:
    known = {row.component for row in numbers} - {None}
    has = f"has {some(sorted(map(str, known)))}" if known else "names no component"
    refuse(
        table.fault(index, "component", f"{row.component!r} is not in {numbers.name}, which {has}; use one spelling")
        for index, row in enumerate(table.rows)
        if row.component is not None and row.component not in known
    )


def _observations(name: str, data: AnnualData) -> Iterator[Factor]:
    """What the tables say of a factor, the most direct first."""
    numbers = data.numbers_at_length
    if (biology := data.biology_at_length) and not np.isnan(values := biology.floats(name)).all():
        factor = shares(values, biology.floats(_SAMPLE_SIZE[name])) if name in _SAMPLE_SIZE else Factor.exact(values)
        yield factor.at(_match(biology, name, numbers))
    if name == "mature_share" and (maturity := data.maturity_ogives):
        parameters = (maturity.floats(column) for column in ("length_50_cm", "length_95_cm", "length_50_se_cm"))
        yield ogives(numbers.floats("length_cm"), _match(maturity, "length_50_cm", numbers), *parameters)
    if name == "relative_weight" and (condition := data.condition):
        values = condition.floats(name)
        yield measured(values, condition.floats("relative_weight_se") / values).at(_match(condition, name, numbers))


def _match(table: Table[Scoped], column: str, numbers: Table[NumberAtLength]) -> Ints:
    """For each row of numbers, the most specific row of `table` that fills `column`, or -1."""
    check_components(table, numbers)
    by_length = "length_cm" in type(table.rows[0]).model_fields
    rows = {
        (row.component, row.year, getattr(row, "length_cm", None)): index
        for index, row in enumerate(table)
        if getattr(row, column) is not None
    }

    def find(fish: NumberAtLength) -> int:
        length = fish.length_cm if by_length else None
        tiers: Sequence[Sequence[tuple[str | None, int | None]]] = (
            [(fish.component, fish.year)],
            [(fish.component, None), (None, fish.year)],
            [(None, None)],
        )
        for tier in tiers:
            found = [rows[*scope, length] for scope in tier if (*scope, length) in rows]
            if len(found) > 1:
                both = f"this row and row {table.numbers[found[1]]} both cover {fish.component} in {fish.year}"
                refuse([table.fault(found[0], column, f"{both}; add a row with that component and that year")])
            if found:
                return found[0]
        return -1

    index = np.array([find(fish) for fish in numbers], dtype=np.int64)
    if (index < 0).all():
        keys = "year and length_cm" if by_length else "year"
        refuse([table.fault(None, column, f"no row matches any of {numbers.name}; give both the same {keys}")])
    return index


def _check_spawnings(numbers: Table[NumberAtLength], too_many: Bools) -> None:
    refuse(
        numbers.fault(
            index,
            "length_cm",
            f"at {numbers.rows[index].length_cm:g} cm the life history has a female spawn more than once a day; "
            "check that lengths are in cm, or set life_history.spawnings.most_per_year",
        )
        for index in np.flatnonzero(too_many).tolist()
    )


def _place(numbers: Table[NumberAtLength], which: Bools) -> str:
    return numbers.place(np.flatnonzero(which).tolist())
