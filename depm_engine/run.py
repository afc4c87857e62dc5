"""How an assessment is run, as opposed to what it computes: nothing here changes a result."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Run:
    progress: Callable[[float], None] = lambda share: None
    """Called with the share of the work that is done. To cancel the assessment, raise from it."""
    threads: int = field(default_factory=available_cores)
