"""What a report costs as a survey grows, and what drawing costs the service's other requests.

    python -m benchmarks.report

The surveys are the simulated sardine example's stations, repeated over a larger and larger grid.
"""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from benchmarks.history import servers
from benchmarks.measure import Report, best_of
from depm_cli.stack.postgres import ensure_database
from depm_io.report import write_report
from tests.report.cases import findings_of, varied
from tests.service.rig import Api

REPORTS = 4


def survey(stations):
    side = round(stations**0.5)

    def spread(rows):
        return [
            rows[index % len(rows)]
            | {"station": index, "longitude": 151 + 4 * (index % side) / side, "latitude": -42 + 4 * index / stations}
            for index in range(stations)
        ]

    return findings_of(varied("sardine", {"stations": spread}, area={}))


def read_times(api, path, keep_going):
    times = []
    while keep_going(times):
        start = time.perf_counter()
        api.read(path)
        times.append(time.perf_counter() - start)
        time.sleep(0.01)
    return times


def growth(report):
    surveys = {stations: survey(stations) for stations in (200, 2000, 20_000)}
    times = best_of(2, time.process_time, *(partial(write_report, each) for each in surveys.values()))
    for (stations, findings), seconds in zip(surveys.items(), times, strict=True):
        size = len(write_report(findings).encode()) / 1e6
        report.figure(f"{stations:,} stations over 200 ({seconds:.1f} s of CPU, {size:.1f} MB)", seconds / times[0])


def interference(report):
    with servers() as (server_url, redis_url), Api(ensure_database(server_url, "reports"), redis_url) as api:
        request = api.example("sardine")
        links = [api.assess(request)["links"] for _ in range(REPORTS)]
        idle = read_times(api, links[0]["self"], lambda times: len(times) < 200)
        with ThreadPoolExecutor(REPORTS) as clients:
            reports = [clients.submit(api.get, each["report"]) for each in links]
            busy = read_times(api, links[0]["self"], lambda _: not all(each.done() for each in reports))
        assert all(each.result().is_success for each in reports)
        idle += read_times(api, links[0]["self"], lambda times: len(times) < 200)
        usual = statistics.median(idle)
        label = f"a read beside {REPORTS} new reports, over alone ({usual * 1000:.0f} ms)"
        report.figure(label, statistics.median(busy) / usual, at_most=2)


if __name__ == "__main__":
    with Report() as printed:
        growth(printed)
        interference(printed)
