"""Cron expressions, read on the clocks of a time zone as Debian's cron reads them."""

from datetime import UTC, datetime
from typing import Annotated

from cronsim import CronSim, CronSimError
from pydantic import AfterValidator, Field

from depm_engine.tables.cells import zone_named

_FORM = "write minute, hour, day of month, month and day of week, such as `30 2 * * MON`"


def next_due(cron: str, time_zone: str, after: datetime) -> datetime | None:
    """The first due time later than `after`, in UTC."""
    times = (due.astimezone(UTC) for due in CronSim(cron, after.astimezone(zone_named(time_zone))))
    # In an hour that the clocks repeat, CronSim may start with a time from the first pass, which is over.
    return next((due for due in times if due > after), None)


def _comes_due(cron: str) -> str:
    if len(cron.split()) != 5:
        raise ValueError(f"expected five fields; {_FORM}")
    try:
        due = next_due(cron, "UTC", datetime.now(UTC))
    except CronSimError as error:
        raise ValueError(f"{str(error).lower()}; {_FORM}") from None
    if due is None:
        raise ValueError("no date matches this; check the day of month, the month and the day of week")
    return cron


Cron = Annotated[str, Field(pattern=r"^[ -~]+$", max_length=200, examples=["30 2 * * MON"]), AfterValidator(_comes_due)]
