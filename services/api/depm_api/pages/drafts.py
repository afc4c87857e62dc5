"""A request as the form holds it: from an earlier job's or from what was posted, and back to one for the store."""

import json
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, Self

from sqlalchemy.orm import Session
from starlette.datastructures import FormData

from depm_api.strict_json import parse_json
from depm_engine.errors import InvalidInputError
from depm_engine.method import AnyMethod, Slot
from depm_engine.methods import find_method
from depm_engine.tables.table import Row
from depm_store import datasets, readings, stocks
from depm_store.models import Job, Key, Reading
from depm_store.paging import MAX_LIMIT, Window


@dataclass(frozen=True)
class Draft:
    """All of it is text, so that whatever was typed can be shown again beside its fault."""

    method: AnyMethod
    stock: str = ""
    year: str = ""
    name: str = "base"
    note: str = ""
    sources: dict[str, list[str]] = field(default_factory=dict)
    """For each key of `data`, its tables' sources as JSON."""
    options: str = "{}"
    origin: Job | None = None
    """The job whose request it began as."""

    @classmethod
    def of_job(cls, job: Job) -> Self:
        method = find_method(job.method)
        options = json.dumps(without_defaults(method, job.request["options"]), ensure_ascii=False)
        return cls(method, job.stock, str(job.year), job.name, "", _sources_of(job), options, job)

    @classmethod
    def of_form(cls, form: FormData, origin: Job | None) -> Self:
        method = find_method(str(form.get("method"))[:100])
        stock, year, name, note, options = (
            str(form.get(name, "")).replace("\r\n", "\n").strip()
            for name in ("stock", "year", "name", "note", "options")
        )
        sources = {slot: [str(each) for each in form.getlist(f"data/{slot}") if each] for slot in method.slots}
        return cls(method, stock, year, name, note, sources, options or "{}", origin)

    def request(self, session: Session) -> dict[str, Any]:
        data = {}
        for slot, sources in self.sources.items():
            if tables := [self._table(session, parse_json(source, f"/data/{slot}")) for source in sources]:
                data[slot] = tables if self.method.slots[slot].many else tables[0]
        return {
            "stock": self.stock,
            "year": int(self.year) if self.year.isdecimal() and len(self.year) < 10 else self.year,
            "name": self.name,
            "method": self.method.name,
            "data": data,
            "options": parse_json(self.options, "/options"),
            "note": self.note or None,
        }

    def _table(self, session: Session, source: Any) -> Any:
        """Rows that were written into the first request are written into this one."""
        for reading_id in self.origin.readings.values() if self.origin else ():
            reading = session.get_one(Reading, reading_id)
            if source == {"sha256": reading.sha256}:
                rows = readings.load_rows(session, reading.sha256)
                return {"rows": rows, "skip_invalid_rows": reading.skip_invalid_rows}
        return source

    def choices(self, session: Session, key: Key) -> dict[str, dict[str, str]]:
        """For each key of `data`, the sources on offer, with words for each. The first request's come first."""
        earlier = _sources_of(self.origin) if self.origin else {}
        found = {}
        for name, slot in self.method.slots.items():
            kept = earlier.get(name, [])
            sources = [*kept, *self.sources.get(name, ()), *_on_offer(session, key, slot)]
            found[name] = {source: _in_words(source) + " (as before)" * (source in kept) for source in sources}
        return found


def stock_names(session: Session, key: Key) -> list[str]:
    """To suggest where a stock is typed."""
    return key.stocks or sorted(each.stock for each in stocks.list_stocks(session, key, Window(MAX_LIMIT)).items)


def without_defaults(method: AnyMethod, options: dict[str, Any]) -> dict[str, Any]:
    """The fewest options that resolve as these do. With every default spelt out, a new `profile` would do nothing."""
    lean = deepcopy(options)

    def resolved() -> object:
        try:
            return method.parse_options(lean)
        except InvalidInputError:
            return None

    def prune(part: dict[str, Any]) -> None:
        for name, value in list(part.items()):
            del part[name]
            if resolved() != wanted:
                part[name] = value
                if isinstance(value, dict):
                    prune(value)

    if (wanted := resolved()) is not None:
        prune(lean)
    return lean


def _sources_of(job: Job) -> dict[str, list[str]]:
    data = job.request["data"]
    return {slot: list(map(json.dumps, each if isinstance(each, list) else [each])) for slot, each in data.items()}


def _in_words(source: str) -> str:
    match parse_json(source, "/data"):
        case {"dataset": dataset, "revision": revision}:
            return f"{dataset}, revision {revision}"
        case {"stock": stock, "name": name, "versions": which}:
            return f"The {which} versions of {stock} ({name})"
    return "Rows in the request"


def _on_offer(session: Session, key: Key, slot: Slot) -> list[str]:
    """Each dataset at the revision that is now its newest, so that what runs is what the form showed."""
    found = datasets.list_datasets(session, key, Window(MAX_LIMIT), table=slot.kind.TABLE).items
    found.sort(key=lambda dataset: dataset.name.casefold())
    offer = [{"dataset": dataset.name, "revision": dataset.last_revision} for dataset in found]
    if any("from_version" in vars(kind) for kind in slot.kind.__mro__ if kind is not Row):
        for stock in stocks.list_stocks(session, key, Window(MAX_LIMIT)).items:
            offer += [{"stock": stock.stock, "name": name, "versions": "approved"} for name in stock.names]
    return list(map(json.dumps, offer))
