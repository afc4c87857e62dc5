"""How a whole assessment's time and memory grow with threads, stations and replicates.

    python -m benchmarks.scaling

The surveys are simulated, and assessed by `depm_engine.assess` with the default profile, from rows to result.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.measure import Report, best_of
from benchmarks.refits import our_bootstrap
from depm_engine import Run, assess
from depm_engine.simulation import Sampling, World, known_options, simulate
from depm_engine.stats.resampling import stream

HAULS = 30


def assessment(stations, replicates, threads=1):
    rows = simulate(World(), Sampling(), stations, HAULS, stream(1))
    options = known_options(World()) | {"bootstrap": {"replicates": replicates}}
    return lambda: assess("depm", rows, options, run=Run(threads=threads))


def peak_megabytes(stations, replicates):
    """Of this whole process, the interpreter and its libraries included."""
    assessment(stations, replicates, threads=2)()
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def threads(report):
    for label, task in (
        ("the NB2 bootstrap", lambda threads: lambda: our_bootstrap("nb2", 100_000, threads)),
        ("240 stations, 10,000 replicates", lambda threads: assessment(240, 10_000, threads)),
        ("240 stations, 100,000 replicates", lambda threads: assessment(240, 100_000, threads)),
    ):
        one, two = best_of(5, time.perf_counter, task(1), task(2))
        # Reading the tables and drawing the cells take one thread, and are half of a short assessment.
        report.figure(f"two threads over one: {label}", one / two, at_least=None if ", 10,000" in label else 1.7)


def growth(report):
    sizes = [(240, 10_000), (240, 100_000), (2000, 10_000), (20_000, 10_000), (2400, 10_000)]
    seconds = dict(zip(sizes, best_of(2, time.process_time, *(assessment(*size) for size in sizes)), strict=True))
    for (stations, replicates), spent in sorted(seconds.items()):
        report.figure(f"CPU seconds: {stations:,} stations, {replicates:,} replicates", spent)
    for label, large, small in (
        ("10,000 to 100,000 replicates", (240, 100_000), (240, 10_000)),
        ("240 to 2,400 stations", (2400, 10_000), (240, 10_000)),
        ("2,000 to 20,000 stations", (20_000, 10_000), (2000, 10_000)),
    ):
        report.figure(f"times the CPU time: {label}", seconds[large] / seconds[small], at_most=12)


if __name__ == "__main__":
    with Report() as report:
        # Memory comes first: on Linux a new process starts with the peak of its parent.
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            peak = fresh.submit(peak_megabytes, 20_000, 10_000).result()
        report.figure("peak MB: 20,000 stations, 10,000 replicates, two threads", peak, at_most=1000)
        assessment(240, 100)()
        growth(report)
        threads(report)
