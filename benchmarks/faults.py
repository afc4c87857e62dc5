"""1,000 jobs and 50 faults on a real `depm serve`, with its default lease. It takes about half an hour.

    python -m benchmarks.faults [JOBS FAULTS]

Each job is the simulated sardine example with 1,000 replicates.
"""

import random
import sys
from collections import defaultdict
from itertools import cycle, islice
from tempfile import TemporaryDirectory

from benchmarks.measure import Report
from tests.faults import FAULTS, RECOVERY_S, Trial
from tests.harness import Service


def main(jobs=1000, faults=50):
    rng, each, recoveries = random.Random(1), -(-jobs // faults), defaultdict(list)
    with Report() as report, TemporaryDirectory() as folder, Service(folder) as service:
        trial = Trial(service)
        trial.run(1)
        for number, fault in enumerate(rng.sample(list(islice(cycle(FAULTS), faults)), faults), start=1):
            recoveries[fault].append(trial.run(each, fault, after=rng.randint(1, each)))
            print(f"{number} of {faults}, {fault}: {recoveries[fault][-1]:.1f} s", file=sys.stderr)
        trial.run(1)
        ended = trial.check()
        report.figure("jobs accepted, each with exactly one version, without gaps", len(ended), at_least=jobs)
        report.figure("jobs that were tried more than once", sum(job["attempts"] > 1 for job in ended))
        print("Longest time from a fault to the end of every job, in seconds:")
        for fault, seconds in sorted(recoveries.items()):
            report.figure(f"  {fault} ({len(seconds)} times)", max(seconds), at_most=RECOVERY_S)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
