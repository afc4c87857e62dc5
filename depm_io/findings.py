"""All that a report may know of an assessment, whether it was stored or has just been run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from depm_engine.results import Columns

Json = Mapping[str, Any]

CONTENT_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'"
"""A report runs no script and fetches nothing."""


@dataclass(frozen=True)
class Findings:
    """Its parts are plain JSON, as they were stored, so that a later schema cannot make an old version unreadable."""

    stock: str
    year: int
    name: str
    method: str
    result: Json
    options: Json
    """With every default resolved."""
    tables: Mapping[str, Columns]
    note: str | None = None
    inputs: Mapping[str, Json] = field(default_factory=dict)
    """Each table's origin, size and skipped rows, by its place in the request."""
    software: Mapping[str, str] = field(default_factory=dict)
    version: Json | None = None
    """The stored version's number, status, submitter and times. None for a run with no server."""

    @classmethod
    def of_version(cls, version: Json, tables: Mapping[str, Columns]) -> Self:
        """From a version as the API gives it."""
        shared = {key: version[key] for key in ("stock", "year", "name", "method", "result", "note", "inputs")}
        record = {key: version[key] for key in ("version", "status", "job", "submitted_by", "submitted_at")}
        options, software = version["request"]["options"], version["software"]
        return cls(**shared, options=options, tables=tables, software=software, version=record)

    @property
    def label(self) -> str:
        """A name that can stand as it is in a file's."""
        return f"{self.stock}-{self.year}-{self.name}" + (f"-v{self.version['version']}" if self.version else "")
