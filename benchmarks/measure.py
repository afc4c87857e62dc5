"""Timing side by side, and printing figures beside their targets."""

import math
import os
import platform
import sys

from depm_engine.run import available_cores


def best_of(rounds, clock, *tasks):
    """Each task's least time. Tasks take turns, so that a busy spell on the machine counts against none of them."""
    best = [math.inf] * len(tasks)
    for _ in range(rounds):
        for index, task in enumerate(tasks):
            start = clock()
            task()
            best[index] = min(best[index], clock() - start)
    return best


class Report:
    """Prints figures, and exits with status 1 if any missed its target."""

    def __enter__(self):
        self.missed = False
        print(
            f"Python {platform.python_version()}, {platform.system()} {platform.machine()}, "
            f"{available_cores()} cores, load average {os.getloadavg()[0]:.1f}"
        )
        return self

    def figure(self, label, value, at_least=None, at_most=None):
        verdict = ""
        if at_least is not None or at_most is not None:
            met = value >= at_least if at_most is None else value <= at_most
            target = f"at least {at_least:g}" if at_most is None else f"at most {at_most:g}"
            verdict, self.missed = f"  {'meets' if met else 'MISSES'} the target of {target}", self.missed or not met
        print(f"{label:<60}{format(value, ',.0f' if value >= 100 else '.3g'):>10}{verdict}", flush=True)

    def __exit__(self, error, *_):
        if self.missed and error is None:
            sys.exit(1)
