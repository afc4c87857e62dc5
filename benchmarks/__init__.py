"""Run each benchmark from the repository's root, as `python -m benchmarks.NAME`."""

import os

# A peer's idle BLAS threads would spin, and count against its CPU time.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
