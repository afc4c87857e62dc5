"""The stocks, and each one's series and assessments."""

from typing import Literal

from fastapi import APIRouter, Request, Response

from depm_api.pages.chart import chart_of
from depm_api.pages.frame import Paged, PageRoute, render
from depm_api.pages.visitors import Reader
from depm_engine.methods import NAMES, find_method
from depm_engine.schema import Name
from depm_io.records.effects import estimate_in
from depm_store import stocks, versions
from depm_store.errors import ConflictError
from depm_store.models import Version
from depm_store.version_views import summarise

router = APIRouter(route_class=PageRoute)


@router.get("/")
def show_stocks(caller: Reader, request: Request, window: Paged) -> Response:
    with caller.transaction() as session:
        found = stocks.list_stocks(session, caller.key, window)
        rows = []
        for stock in sorted(found.items, key=lambda stock: stock.stock.casefold()):
            name = _main_name(stock.names)
            newest = versions.stock_versions(session, caller.key, stock.stock, name, "latest")[-1]
            rows.append((stock, summarise(newest)))
    return render(request, "stocks", rows=rows, cursor=found.cursor)


@router.get("/stocks/{stock}")
def show_stock(
    caller: Reader,
    request: Request,
    window: Paged,
    stock: Name,
    name: Name | None = None,
    show: Literal["approved", "latest"] | None = None,
    quantity: Name | None = None,
) -> Response:
    """Unless told otherwise, the approved versions if there are any, and the newest year's headline."""
    with caller.transaction() as session:
        names = stocks.names_of(session, caller.key, stock)
        name = name if name in names else _main_name(names)
        latest = versions.stock_versions(session, caller.key, stock, name, "latest")
        approved = versions.stock_versions(session, caller.key, stock, name, "approved")
        show = show or ("approved" if approved else "latest")
        shown = approved if show == "approved" else latest
        quantities = _quantities(shown)
        quantity = quantity if quantity in quantities else next(iter(quantities), None)
        series = conflict = None
        try:
            series = stocks.series(session, caller.key, stock, name, show, quantity)[0] if quantity else None
        except ConflictError as error:
            conflict = str(error)
        found = versions.list_assessments(session, caller.key, window, stock=stock)
        assessments = sorted(map(summarise, found.items), key=lambda each: (-each.year, each.name))
    return render(
        request,
        "stock",
        stock=stock,
        names=names,
        name=name,
        show=show,
        quantities=quantities,
        quantity=quantity,
        series=series,
        conflict=conflict,
        chart=series and chart_of(series.items),
        left_out=sorted({each.assessment.year for each in latest} - {each.assessment.year for each in shown}),
        assessments=assessments,
        cursor=found.cursor,
    )


def _main_name(names: list[str]) -> str:
    return "base" if "base" in names else names[0]


def _quantities(shown: list[Version]) -> list[str]:
    """The estimates that some version has, headlines first."""
    headlines = [find_method(version.method).headline for version in reversed(shown) if version.method in NAMES]
    named = dict.fromkeys([*headlines, *(name for version in shown for name in version.result)])
    return [name for name in named if any(estimate_in(version.result, name) for version in shown)]
