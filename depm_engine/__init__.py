"""The science: typed tables and options in, a typed result out."""

from collections.abc import Mapping
from typing import Any

from depm_engine.errors import AssessmentFailedError, DepmError, InvalidInputError, parse
from depm_engine.methods import find_method
from depm_engine.results import Result
from depm_engine.run import Run
from depm_engine.tables.validation import RowSettings, validate_table

__all__ = ["AssessmentFailedError", "DepmError", "InvalidInputError", "Result", "Run", "assess"]


def assess(
    method: str,
    data: Mapping[str, Any],
    options: Mapping[str, Any] | None = None,
    *,
    skip_invalid_rows: bool = False,
    time_zone: str | None = None,
    run: Run | None = None,
) -> Any:
    """Assess `data`, which maps each table's name to a list of rows, and return the method's own kind of `Result`.

    Raises `InvalidInputError` for input that cannot be assessed, and `AssessmentFailedError` if it gives no result.
    """
    found = find_method(method)
    parsed = found.parse_options(options or {})
    settings = parse(RowSettings, {"skip_invalid_rows": skip_invalid_rows, "time_zone": time_zone})
    tables = found.read(data, lambda kind, rows, place: validate_table(kind, rows, settings, name=place))
    return found.assess(tables, parsed, run or Run())
