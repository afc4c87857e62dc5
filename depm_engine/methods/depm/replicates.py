"""How the quantities move when the survey, the hauls and the given parameters are varied."""

import numpy as np

from depm_engine.given import Scale
from depm_engine.methods.depm.estimator import Estimator, Hauls
from depm_engine.methods.depm.options import DepmOptions
from depm_engine.methods.depm.production import Production
from depm_engine.run import Run
from depm_engine.schema import Floats
from depm_engine.stats.groups import influence
from depm_engine.stats.resampling import Draws, bootstrap

_SCALES: dict[str, Scale] = {"z": "any", "sex_ratio": "share", "spawning_fraction": "share"}
_STEP = 1e-4


def scale_of(name: str) -> Scale:
    return _SCALES.get(name, "positive")


def resample(estimator: Estimator, options: DepmOptions, run: Run) -> Draws:
    """The joint bootstrap; or, for the intervals that add up variances, the egg survey's part alone."""
    production, hauls, joint = estimator.production, estimator.hauls, options.interval == "bootstrap"
    if production is None and not joint:
        return {}

    def block(rng: np.random.Generator, size: int) -> Draws:
        changed: Draws = {}
        given = {
            name: given.draw(rng, size, scale_of(name))[:, None]
            for name, given in estimator.given.items()
            if joint or name == "z"
        }
        if production is not None:
            counts = production.design.draw(rng, size)
            changed |= _egg_parameters(production, counts, given["z"][:, 0] if "z" in given else None)
            if options.interval == "sum_of_cv2":
                del changed["spawning_area"]
        if hauls is not None and joint:
            changed |= _adult_parameters(hauls, hauls.design.draw(rng, size))
        return estimator.quantities(_not_given(changed, estimator) | given, size)

    width = 0 if production is None else len(production.tows) + len(production.catches.eggs)
    return bootstrap(block, options.bootstrap, run, width + (hauls.design.units if hauls else 0))


def with_stations(estimator: Estimator, counts: Floats, z: Floats | None = None) -> Draws:
    """The quantities when the egg survey's units count so many times each, and a given z is `z` or else as given."""
    if estimator.production is None:
        return {}
    if z is None and "z" in estimator.given:
        z = np.full(len(counts), estimator.given["z"].mean)
    return estimator.quantities(_not_given(_egg_parameters(estimator.production, counts, z), estimator), len(counts))


def with_hauls(estimator: Estimator, counts: Floats) -> Draws:
    """The quantities when the hauls count so many times each."""
    if estimator.hauls is None:
        return {}
    return estimator.quantities(_not_given(_adult_parameters(estimator.hauls, counts), estimator), len(counts))


@np.errstate(all="ignore")
def haul_influence(estimator: Estimator) -> Draws:
    """See `influence`. Empty with no adults."""
    hauls = estimator.hauls
    return {} if hauls is None else influence(lambda counts: with_hauls(estimator, counts), hauls.design)


@np.errstate(all="ignore")
def z_variance(estimator: Estimator) -> Draws:
    """The variance that each quantity takes from a given z, to first order, for intervals that do not `resample`."""
    z, production = estimator.given.get("z"), estimator.production
    if z is None or not z.error or production is None:
        return {}
    moved = with_stations(estimator, np.ones((2, production.design.units)), z.mean + np.array([-_STEP, _STEP]))
    return {name: ((above - below) / (2 * _STEP) * z.error) ** 2 for name, (below, above) in moved.items()}


def given_variance(estimator: Estimator) -> Draws:
    """The variance that each quantity takes from the given parameters, to first order. z's is part of `resample`."""
    variance = {name: np.zeros_like(value) for name, value in estimator.values.items()}
    for parameter, given in estimator.given.items():
        if given.error and parameter != "z":
            moved = estimator.quantities({parameter: given.mean * np.array([[1 - _STEP], [1 + _STEP]])}, 2)
            with np.errstate(all="ignore"):
                for name, (below, above) in moved.items():
                    variance[name] += ((above - below) / (2 * _STEP) * given.error / given.mean) ** 2
    return variance


# Redrawing one haul or one station gives it back every time. That is no certainty, so these two make it unknown.


def _egg_parameters(production: Production, counts: Floats, z: Floats | None) -> Draws:
    found = production.areas(counts) | production.rates(counts, z)
    for name in production.models:
        found[f"{name}.p0"] = np.where(production.unreplicated, np.nan, found[f"{name}.p0"])
    return found


def _adult_parameters(hauls: Hauls, counts: Floats) -> Draws:
    return {name: np.where(hauls.behind[name] < 2, np.nan, found) for name, found in hauls.parameters(counts).items()}


def _not_given(parameters: Draws, estimator: Estimator) -> Draws:
    return {name: values for name, values in parameters.items() if name not in estimator.given}
