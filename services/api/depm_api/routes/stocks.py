"""Stocks, and their series in each format."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Response

from depm_api.callers import Reader
from depm_api.paging import Page, Pager
from depm_api.replies import download
from depm_engine.errors import Fault, refuse
from depm_engine.schema import Name
from depm_io.records import series as formats
from depm_io.records.series import Series
from depm_store import stocks
from depm_store.stocks import BIOMASS_OF, StockView

router = APIRouter(prefix="/v1/stocks", tags=["stocks"])

_FILES: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {}, "text/plain": {}}}}


@dataclass(frozen=True)
class SeriesQuery:
    format: Literal["json", "csv", "ss3", "sam", "flr", "sag"] = "json"
    name: Name = "base"
    versions: Annotated[Literal["approved", "latest"], Query(description="Which stands for each year.")] = "approved"
    basis: Annotated[Literal["both_sexes", "females"], Query(description="Whose biomass.")] = "both_sexes"
    quantity: Annotated[Name, Query(description="Any top-level estimate; only biomass for ss3, sam, sag.")] = "biomass"
    fleet: Annotated[int, Query(ge=1, le=9999, description="For ss3.")] = 1
    month: Annotated[float, Query(ge=1, lt=13, description="For ss3: the survey's month.")] = 1
    start: Annotated[float, Query(ge=0, le=1, description="For sam: the survey's start, as a share of the year.")] = 0
    end: Annotated[float, Query(ge=0, le=1, description="For sam: its end.")] = 1
    iters: Annotated[int | None, Query(ge=1, le=10_000, description="For flr: this many bootstrap draws.")] = None

    def __post_init__(self) -> None:
        other = self.quantity not in BIOMASS_OF.values()
        checks = {
            "quantity: this format is for biomass; use json, csv or flr": other
            and self.format in ("ss3", "sam", "sag"),
            "basis: this is for biomass alone; remove it": other and self.basis == "females",
            "start: it is after `end`; correct them": self.start > self.end,
            "iters: this is for the format flr; remove it": self.iters and self.format != "flr",
        }
        refuse(Fault(detail=f"query parameter {detail}") for detail, wrong in checks.items() if wrong)


@router.get("")
def list_stocks(caller: Reader, pager: Pager) -> Page[StockView]:
    with caller.transaction() as session:
        return pager.page(stocks.list_stocks(session, caller.key, pager.window), lambda stock: stock)


@router.get("/{stock}/series", response_model=Series, responses=_FILES)
def read_series(caller: Reader, stock: Name, query: Annotated[SeriesQuery, Depends()]) -> Series | Response:
    """One estimate a year: as JSON or CSV, or for Stock Synthesis, SAM, FLR or the ICES Stock Assessment Graphs."""
    quantity = BIOMASS_OF[query.basis] if query.quantity == "biomass" else query.quantity
    with caller.transaction() as session:
        series, behind = stocks.series(session, caller.key, stock, query.name, query.versions, quantity)
        if query.format not in ("json", "csv"):
            stocks.require_exportable(series)
        draws = stocks.draws(session, behind, quantity, query.iters) if query.iters else None
    match query.format:
        case "json":
            return series
        case "ss3":
            text = formats.to_ss3(series, query.fleet, query.month)
        case "sam":
            text = formats.to_sam(series, query.start, query.end)
        case "flr":
            text = formats.to_flr(series, draws)
        case "sag":
            text = formats.to_sag(series)
        case "csv":
            text = formats.to_csv(series)
    suffix, media_type = ("dat", "text/plain") if query.format in ("ss3", "sam") else ("csv", "text/csv")
    what = f"biomass-{series.basis}" if series.basis else quantity
    return download(text.encode(), f"{stock}-{query.name}-{what}-{query.format}.{suffix}", media_type)
