"""From POST to a readable version on a warm service, beside the engine alone and 1,000 statsmodels refits.

    python -m benchmarks.latency

The request is the simulated sardine example, whose files were uploaded before. All times are by the wall clock.
"""

import time
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import refits
from benchmarks.measure import Report, best_of
from depm_engine.run import Run
from depm_engine.stats.decay import DecayCurve
from depm_io.local import load_request
from tests.harness import Service
from tests.support import EXAMPLES

REQUEST = EXAMPLES / "sardine" / "request.json"
ROUNDS = 20


def statsmodels_refits(family, number):
    """The loop alone, to be timed: the drawing and the full fit are done beforehand."""
    full = DecayCurve(refits.FAMILIES[family], refits.DENSITY, refits.AGE, unit=refits.STATION).fit()
    counts = refits.DESIGN.draw(np.random.default_rng(1), number)
    samples = [np.repeat(np.arange(len(refits.AGE)), count[refits.STATION].astype(int)) for count in counts]
    return lambda: refits.statsmodels_loop(family, samples, np.r_[full.level[0], full.z, full.dispersion])


def main():
    local = load_request(REQUEST)
    tables, options = local.tables(), local.method.parse_options(local.request.options)
    with Report() as report, TemporaryDirectory() as folder, Service(folder) as service:
        body = service.uploaded(REQUEST)

        def served():
            job = service.http.post("/v1/assessments", json=body).raise_for_status().json()
            return service.get(service.finished(job)["links"]["version"])["result"]

        def alone():
            return local.method.assess(tables, options, Run())

        assert served() == alone().model_dump(mode="json")
        served_s, alone_s, check_s = best_of(
            ROUNDS, time.perf_counter, served, alone, lambda: local.method.check(tables, options)
        )
        report.figure("POST to version, s", served_s)
        report.figure("the engine alone, s", alone_s)
        report.figure("the service adds, %", 100 * (served_s / alone_s - 1), at_most=20)
        report.figure("  of which the engine's checks on submission, %", 100 * check_s / alone_s)
        for family in refits.FAMILIES:
            (peer_s,) = best_of(3, time.perf_counter, statsmodels_refits(family, 1000))
            report.figure(f"1,000 statsmodels refits of {family}, s", peer_s)
            report.figure(f"POST to version, as a share of those of {family}", served_s / peer_s, at_most=1)


if __name__ == "__main__":
    main()
