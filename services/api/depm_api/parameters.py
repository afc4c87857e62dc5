"""Parameters that several resources share."""

from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import Depends, Header, Path
from pydantic import Field
from sqlalchemy.orm import Session

from depm_engine.schema import Name, Year
from depm_store import versions
from depm_store.models import Key, Version

ASSESSMENT = "/v1/assessments/{stock}/{year}/{name}"
VERSION = ASSESSMENT + "/versions/{version}"

Number = Annotated[int, Field(ge=1, le=2**31 - 1)]
"""Of a version or a revision."""
EngineVersion = Annotated[str, Field(pattern=r"^[0-9A-Za-z.+!-]+$", max_length=100)]

IdempotencyKey = Annotated[
    str | None,
    Header(pattern=r"^[ -~]+$", max_length=255, description="A repeat with this key gets the first answer again."),
]


@dataclass(frozen=True)
class _VersionPath:
    stock: Name
    year: Year
    name: Name
    version: Annotated[Number | Literal["latest", "approved"], Path(description="`approved`: the newest approved.")]

    def find(self, session: Session, key: Key) -> Version:
        return versions.find_version(session, key, self.stock, self.year, self.name, self.version)


VersionPath = Annotated[_VersionPath, Depends()]
"""The parameters of a route under `VERSION`."""
