"""Sydney's clocks went back from 03:00 to 02:00 on 5 April 2026, and forward from 02:00 to 03:00 on 4 October."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from depm_store.cron import next_due


def due_times(cron, zone, after, count):
    times = [datetime.fromisoformat(after)]
    for _ in range(count):
        times.append(next_due(cron, zone, times[-1]))
    return [time.astimezone(ZoneInfo(zone)).isoformat(timespec="minutes")[5:] for time in times[1:]]


@pytest.mark.parametrize(
    ("cron", "after", "expected"),
    [
        ("30 2 * * *", "2026-04-04T12:00+11:00", ["04-05T02:30+11:00", "04-06T02:30+10:00"]),
        ("30 2 * * *", "2026-04-05T02:10+10:00", ["04-06T02:30+10:00"]),
        ("30 2 * * *", "2026-10-03T12:00+10:00", ["10-04T03:00+11:00", "10-05T02:30+11:00"]),
        ("0,30 2,3 * * *", "2026-10-03T12:00+10:00", ["10-04T03:00+11:00", "10-04T03:30+11:00"]),
        ("30 * * * *", "2026-04-05T02:00+11:00", ["04-05T02:30+11:00", "04-05T02:30+10:00", "04-05T03:30+10:00"]),
    ],
    ids=["repeated hour", "asked in the second pass", "skipped hour", "several in the skipped hour", "hourly"],
)
def test_a_clock_change_neither_repeats_nor_drops_a_time(cron, after, expected):
    assert due_times(cron, "Australia/Sydney", after, len(expected)) == expected


@settings(max_examples=40)
@given(
    zone=st.sampled_from(["Australia/Sydney", "Australia/Lord_Howe", "Europe/Lisbon", "America/Santiago"]),
    hour=st.sampled_from([0, 1, 2, 3, 23]),
    minute=st.integers(0, 59),
    late_s=st.integers(0, 7200),
)
def test_a_daily_time_comes_once_on_each_day_of_a_year_however_late_the_scheduler(zone, hour, minute, late_s):
    clocks, cron, days = ZoneInfo(zone), f"{minute} {hour} * * *", []
    due = next_due(cron, zone, datetime(2025, 12, 31, 23, 59, 59, tzinfo=clocks).astimezone(UTC))
    while (local := due.astimezone(clocks)).year == 2026:
        days.append(local.timetuple().tm_yday)
        due = next_due(cron, zone, due + timedelta(seconds=late_s))
    assert days == list(range(1, 366))
