"""Compile the kernels, and load the libraries and the coast, before the first job has to."""

import logging
import time
from importlib.resources import as_file, files

from depm_engine import Run
from depm_io.local import load_request

log = logging.getLogger(__name__)


def warm_up() -> None:
    """Assess the bundled sardine survey. Processes forked afterwards inherit all that it loaded."""
    started = time.perf_counter()
    try:
        with as_file(files("depm_examples") / "sardine" / "request.json") as path:
            local = load_request(path)
            options = local.method.parse_options(local.request.options | {"bootstrap": {"replicates": 100}})
            local.method.assess(local.tables(), options, Run())
    except Exception:
        log.exception("the warm-up failed, so the first job will be slow")
    else:
        log.info("warmed up", extra={"duration_s": round(time.perf_counter() - started, 3)})
