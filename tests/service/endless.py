"""Lets a request, by its seed, ask the engine never to finish."""

import time

from depm_engine.method import Method

ENDLESS, DEAF = 1001, 1002
"""The first still reports its progress, where it can be stopped; the second does not."""

_assess = Method.assess


def assess(method, tables, options, run):
    while options.bootstrap.seed in (ENDLESS, DEAF):
        if options.bootstrap.seed == ENDLESS:
            run.progress(0.25)
        time.sleep(0.01)
    return _assess(method, tables, options, run)
