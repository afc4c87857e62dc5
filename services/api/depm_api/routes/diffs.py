"""Two versions compared."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query

from depm_api.callers import Reader
from depm_api.parameters import VERSION, Number, VersionPath
from depm_engine.schema import Name, Year
from depm_store import diffs, versions
from depm_store.diffs import Diff

router = APIRouter(tags=["versions"])


@router.get(VERSION + "/diff")
def diff_versions(
    caller: Reader,
    path: VersionPath,
    against: Annotated[Number | Literal["latest", "approved"], Query(description="The version to start from.")],
    against_year: Annotated[Year | None, Query(description="If it is of another year.")] = None,
    against_name: Annotated[Name | None, Query(description="If it has another name.")] = None,
) -> Diff:
    """What changed from `against` to this version: options, rows, estimates, and each factor in biomass."""
    with caller.transaction() as session:
        after = path.find(session, caller.key)
        year, name = against_year or path.year, against_name or path.name
        return diffs.diff(session, versions.find_version(session, caller.key, path.stock, year, name, against), after)
