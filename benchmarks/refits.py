"""The station bootstrap of NB1 and NB2, beside a statsmodels loop and, where they are installed, R's fitters.

    python -m benchmarks.refits

All refit the same replicates of sardine-ward.cohorts.csv (simulated), starting from the full fit.
"""

import csv
import shutil
import subprocess
import time
import warnings
from pathlib import Path

import numpy as np
from statsmodels.discrete.discrete_model import NegativeBinomial

from benchmarks.measure import Report, best_of
from depm_engine.run import Run
from depm_engine.stats.decay import DecayCurve
from depm_engine.stats.likelihood import NB1, NB2
from depm_engine.stats.resampling import BootstrapOptions, Design, bootstrap, number

HERE = Path(__file__).parent
REPLICATES, PEER_REPLICATES, R_REPLICATES = 10_000, 200, 20
FAMILIES = {"nb1": NB1, "nb2": NB2}

with (HERE / "sardine-ward.cohorts.csv").open() as file:
    ROWS = list(csv.DictReader(file))
DENSITY, AGE = (np.array([float(row[column]) for row in ROWS]) for column in ("density_m2", "age_days"))
STATION = number(row["station"] for row in ROWS)
DESIGN = Design(np.zeros(STATION.max() + 1, np.int64))


def figures(fits):
    return np.column_stack([np.exp(fits.level), fits.z, fits.dispersion])


def our_bootstrap(name, replicates=REPLICATES, threads=1):
    """All of the work: the full fit, the drawing and the refits."""
    curve = DecayCurve(FAMILIES[name], DENSITY, AGE, unit=STATION)
    curve.fit()
    return bootstrap(
        lambda rng, size: {"fits": figures(curve.refit(DESIGN.draw(rng, size)))},
        BootstrapOptions(replicates=replicates),
        Run(threads=threads),
        width=DESIGN.units,
    )["fits"]


def statsmodels_fit(name, rows, start):
    """Newton's method with a loose stop and no covariance. BFGS alone is no quicker, and is good to only 1e-4."""
    x = np.column_stack([np.ones(len(rows)), -AGE[rows]])
    model = NegativeBinomial(DENSITY[rows], x, loglike_method=name, check_rank=False)
    quick = {"skip_hessian": True, "disp": False}
    found = model.fit(start.copy(), method="newton", tol=1e-4, **quick).params
    if not found[-1] > 0:  # now and then a Newton step overshoots to a negative dispersion
        near = model.fit(start.copy(), method="bfgs", **quick).params
        found = model.fit(near, method="newton", tol=1e-4, **quick).params
    return np.exp(found[0]), *found[1:]


def statsmodels_loop(name, samples, start):
    with warnings.catch_warnings(action="ignore"):
        return np.array([statsmodels_fit(name, rows, start) for rows in samples])


def r_loop(peer, name, samples):
    """CPU seconds a refit, and the figures; or None if R or the package is absent."""
    if not shutil.which("Rscript"):
        return None
    lines = "".join(" ".join(map(str, rows + 1)) + "\n" for rows in samples)
    command = ["Rscript", HERE / "refits.R", HERE / "sardine-ward.cohorts.csv", peer, name]
    output = subprocess.run(command, input=lines, stdout=subprocess.PIPE, text=True, check=True).stdout.split()
    return (float(output[0]) / len(samples), np.array(output[1:], float).reshape(-1, 3)) if output else None


def compare(report, name):
    curve = DecayCurve(FAMILIES[name], DENSITY, AGE, unit=STATION)
    counts = DESIGN.draw(np.random.default_rng(1), PEER_REPLICATES)
    samples = [np.repeat(np.arange(len(AGE)), count[STATION].astype(int)) for count in counts]
    full, ours = curve.fit(), figures(curve.refit(counts))
    start = np.r_[full.level[0], full.z, full.dispersion]

    ours_s, theirs_s = best_of(
        5, time.process_time, lambda: our_bootstrap(name), lambda: statsmodels_loop(name, samples, start)
    )
    ours_s, theirs_s = ours_s / REPLICATES, theirs_s / PEER_REPLICATES
    report.figure(f"{name}: refits a CPU second, depm", 1 / ours_s)
    report.figure(f"{name}: refits a CPU second, statsmodels", 1 / theirs_s)
    report.figure(f"{name}: times statsmodels", theirs_s / ours_s, at_least=100)
    difference = np.abs(statsmodels_loop(name, samples, start) / ours - 1).max()
    report.figure(f"{name}: largest relative difference from statsmodels", difference, at_most=1e-5)

    for peer in ("glmmTMB", "MASS") if name == "nb2" else ("glmmTMB",):
        if (found := r_loop(peer, name, samples[:R_REPLICATES])) is None:
            print(f"{name}: R's {peer} is not installed")
            continue
        seconds, theirs = found
        report.figure(f"{name}: refits a CPU second, {peer}", 1 / seconds)
        report.figure(f"{name}: times {peer}", seconds / ours_s)
        report.figure(
            f"{name}: largest relative difference from {peer}", np.abs(theirs / ours[:R_REPLICATES] - 1).max()
        )


if __name__ == "__main__":
    with Report() as report:
        for name in FAMILIES:
            compare(report, name)
