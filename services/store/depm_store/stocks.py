"""Stocks, and the series of one version a year that each has."""

from collections.abc import Sequence
from typing import Any, Literal

from sqlalchemy import func, select
from sqlalchemy.orm import Bundle, Session

from depm_engine.errors import some, suggest
from depm_engine.results import Output
from depm_io.records.effects import estimate_in
from depm_io.records.series import Series, SeriesYear
from depm_store import versions
from depm_store.access import require_stock, visible
from depm_store.errors import ConflictError, NotFoundError
from depm_store.models import Assessment, Key, Version
from depm_store.paging import Slice, Window, paginate
from depm_store.version_views import path_of

BIOMASS_OF: dict[Literal["both_sexes", "females"], str] = {"both_sexes": "biomass", "females": "female_biomass"}


class StockView(Output):
    stock: str
    names: list[str]
    """Those of its assessments."""
    first_year: int
    last_year: int
    links: dict[str, str]


def list_stocks(session: Session, key: Key, window: Window) -> Slice[StockView]:
    stocks = (
        select(
            Assessment.stock,
            func.array_agg(Assessment.name.distinct()).label("names"),
            func.min(Assessment.year).label("first_year"),
            func.max(Assessment.year).label("last_year"),
            func.min(Assessment.id).label("position"),
        )
        .where(visible(key, Assessment.stock))
        .group_by(Assessment.stock)
        .subquery()
    )
    found = paginate(session, select(Bundle[Any]("row", *stocks.c)), stocks.c.position, window)
    return Slice([_describe(row) for row in found.items], found.cursor)


def names_of(session: Session, key: Key, stock: str) -> list[str]:
    """Those of the stock's assessments."""
    require_stock(key, stock)
    query = select(Assessment.name).filter_by(stock=stock).distinct().order_by(Assessment.name)
    if names := list(session.scalars(query)):
        return names
    raise NotFoundError(f"{stock} has no assessment; check the stock's name, or submit one")


def series(
    session: Session, key: Key, stock: str, name: str, which: Literal["approved", "latest"], quantity: str
) -> tuple[Series, list[Version]]:
    """The series of a top-level estimate, and the versions behind it."""
    if name not in (names := names_of(session, key, stock)):
        raise NotFoundError(f"{stock} has no assessment named {name}; set `name` to one of {some(names)}")
    found = versions.stock_versions(session, key, stock, name, which)
    if found and not any(v.result.get(quantity, False) is None or estimate_in(v.result, quantity) for v in found):
        known = list(dict.fromkeys(n for version in found for n in version.result if estimate_in(version.result, n)))
        remedy = f"set `quantity` to one of {some(known, 20)}" if known else "read the versions' own results"
        raise NotFoundError(f"no version of this series has {quantity}{suggest(quantity, known)}; {remedy}")
    units = {estimate["unit"] for version in found if (estimate := estimate_in(version.result, quantity))}
    if len(units) > 1:
        raise ConflictError(f"{quantity} has several units here ({some(sorted(units))}); give each method its own name")
    basis = next((basis for basis, biomass in BIOMASS_OF.items() if biomass == quantity), None)
    years = [_year(version, quantity) for version in found]
    unit = min(units, default=None)
    return Series(stock=stock, name=name, versions=which, quantity=quantity, basis=basis, unit=unit, items=years), found


def require_exportable(found: Series) -> None:
    """Another program's file has no place for a status, and is of no use empty."""
    if disowned := [item.year for item in found.items if item.status in versions.DISOWNED]:
        raise ConflictError(
            f"the latest version for {some(disowned)} was rejected or withdrawn; submit a new one, "
            "or set `versions` to `approved`"
        )
    if all(item.value is None for item in found.items):
        remedy = "approve one, or set `versions` to `latest`" if not found.items else "see their warnings"
        raise NotFoundError(f"no {found.versions} version of {found.stock} has {found.quantity}; {remedy}")


def draws(session: Session, behind: Sequence[Version], quantity: str, size: int) -> dict[int, list[float]]:
    """By year, the first `size` bootstrap replicates that did not fail."""
    found = {}
    for version in (version for version in behind if estimate_in(version.result, quantity)):
        year, kept = version.assessment.year, versions.result_tables(session, version, "draws").get("draws", {})
        found[year] = [value for value in kept.get(quantity, []) if value is not None][:size]
        if len(found[year]) < size:
            raise ConflictError(
                f"version {version.number} of {year} has {len(found[year]):,} bootstrap draws of {quantity}; "
                "ask for fewer `iters`, or none"
            )
    return found


def _describe(row: Any) -> StockView:
    links = {"series": f"/v1/stocks/{row.stock}/series", "assessments": f"/v1/assessments?stock={row.stock}"}
    return StockView(
        stock=row.stock, names=sorted(row.names), first_year=row.first_year, last_year=row.last_year, links=links
    )


def _year(version: Version, quantity: str) -> SeriesYear:
    estimate = estimate_in(version.result, quantity) or {}
    return SeriesYear(
        year=version.assessment.year,
        **{figure: estimate.get(figure) for figure in ("value", "se", "cv", "low", "high")},
        version=version.number,
        status=version.status,
        method=version.method,
        warnings=list(dict.fromkeys(notice["code"] for notice in version.result["warnings"])),
        link=path_of(version),
    )
