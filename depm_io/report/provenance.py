"""Where an assessment came from: who ran it, on which tables, with which options and software."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import shapely
from shapely.geometry import shape

from depm_engine.errors import Fault
from depm_io.figures.phrases import version_name
from depm_io.findings import Findings, Json

MAX_SKIPPED = 100
_MAX_OPTION_LENGTH = 400


@dataclass(frozen=True)
class Input:
    place: str
    origin: str
    rows: int
    sha256: str | None
    skipped_rows: int
    skipped: list[Fault]
    """The first of them."""
    unlisted: int
    ignored_columns: list[str]


def record(findings: Findings) -> dict[str, str]:
    facts = {"Assessment": f"{findings.stock}/{findings.year}/{findings.name}", "Method": findings.method}
    if version := findings.version:
        when = datetime.fromisoformat(version["submitted_at"]).astimezone(UTC)
        facts |= {
            "Version": f"{version['version']}, {version['status']}",
            "Submitted": f"{when:%Y-%m-%d %H:%M} UTC, by {version['submitted_by']['name']}",
            "Job": version["job"],
        }
    else:
        facts["Version"] = "none: it was run with no server, and is neither stored nor reviewed"
    return facts | {"Software": ", ".join(f"{name} {version}" for name, version in findings.software.items())}


def inputs(findings: Findings) -> list[Input]:
    return [_input(place, each) for place, each in findings.inputs.items()]


def options(findings: Findings) -> dict[str, str]:
    """Each option that has a value, by its path."""
    return dict(_settings(findings.options, ""))


def _input(place: str, table: Json) -> Input:
    if table.get("dataset"):
        origin = f"dataset {table['dataset']}, revision {table['revision']}"
    elif table.get("from_versions"):
        origin = "; ".join(map(version_name, table["from_versions"]))
    else:
        origin = table.get("file") or "rows in the request"
    skipped = [Fault(**fault) for fault in table["skipped"][:MAX_SKIPPED]]
    unlisted = table["skipped_rows"] - len({fault.row for fault in skipped})
    digest = table.get("sha256") and f"{table['sha256']}, of the {'file' if 'file' in table else 'rows as read'}"
    return Input(
        place, origin, table["rows"], digest, table["skipped_rows"], skipped, unlisted, table["ignored_columns"]
    )


def _settings(value: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict) and "coordinates" in value:
        yield path, f"a {value['type']} of {shapely.get_num_coordinates(shape(value)):,} points"
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield from _settings(inner, f"{path}.{key}" if path else key)
    elif value is not None:
        text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
        yield path, text[:_MAX_OPTION_LENGTH] + "… (the request has it in full)" * (len(text) > _MAX_OPTION_LENGTH)
