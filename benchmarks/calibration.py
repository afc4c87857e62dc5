"""How often 95% intervals hold the true biomass, and how biased the estimate is, in simulated worlds.

    python -m benchmarks.calibration [--surveys 1000] [--jobs 2] [--keep FOLDER] [WORLD ...]

Prints the tables of docs/calibration.md. With --keep, each survey's figures are kept as they come, and a later run
carries on from them: empty the folder after any change to the engine.
"""

import argparse
import json
import re
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from depm_engine import AssessmentFailedError, Run
from depm_engine.methods.depm import inputs, production
from depm_engine.methods.depm.caveats import FEW_HAULS, FEW_STATIONS, UNEVEN
from depm_engine.methods.depm.estimator import build_estimator
from depm_engine.methods.depm.options import DepmOptions
from depm_engine.methods.depm.uncertainty import measure_uncertainty
from depm_engine.methods.survey_design.options import Analysis
from depm_engine.methods.survey_design.performance import figures, performance
from depm_engine.methods.survey_design.trial import as_data, assess_biomass, depm_options
from depm_engine.simulation import Sampling, World, simulate
from depm_engine.stats.resampling import stream

SEED, REPLICATES, OTHERS_REPLICATES = 2026, 1000, 400
OTHER_MODELS = ["quasi_poisson", "nb1", "log_linear", "nls"]
INTERVALS = ["jackknife", "local", "delta"]


class Case(NamedTuple):
    world: World = World()
    sampling: Sampling = Sampling()
    stations: int = 240
    hauls: int = 30


WORLDS = {
    "typical": Case(),
    "very_patchy": Case(World(spawning={"patch_cv": 3, "night_cv": 1.5, "patch_km": 8, "occupied_share": 0.4})),
    "sparse_eggs": Case(World(biomass_t=5000)),
    "60_stations": Case(stations=60),
    "10_hauls": Case(hauls=10),
    "blurred_ages": Case(World(spawning={"hour_sd": 3}, eggs={"development_cv": 0.15})),
    "broad_patches": Case(World(spawning={"patch_cv": 2, "night_cv": 0.4, "patch_km": 80})),
    "wide_transects": Case(sampling=Sampling(transect_ratio=4)),
    "random_stations": Case(sampling=Sampling(layout="random")),
}


def keep_cells():
    """Every survey of a world on a grid has the same stations, and drawing their cells would take half of the time."""
    tessellate, kept = production.tessellate, {}

    def remembered(tows, options):
        places = tows.floats("latitude").tobytes(), tows.floats("longitude").tobytes()
        if places not in kept:
            kept.clear()
            kept[places] = tessellate(tows, options)
        return kept[places]

    production.tessellate, inputs.check_area = remembered, lambda *_: None


def assess_survey(name, survey):
    """The biomass and its limits by each analysis, and whether the default warns of its interval."""
    case, rng = WORLDS[name], stream(SEED, list(WORLDS).index(name), survey)
    data = as_data(simulate(*case, rng))

    def options(replicates=OTHERS_REPLICATES, models=None, **analysis):
        settings = depm_options(case.world, Analysis(**analysis), replicates, rng)
        return DepmOptions(**settings, **{"models": models} if models else {})

    def measure(settings, estimator=None):
        return measure_uncertainty(estimator or build_estimator(prepared, settings), settings, Run(threads=1))

    default = options(REPLICATES)
    prepared, found, warned = inputs.prepare(data, default), {}, True
    with suppress(AssessmentFailedError):
        estimator = build_estimator(prepared, default)
        eggs = estimator.production
        warned = eggs.effective_stations < FEW_STATIONS or eggs.unevenness > UNEVEN or case.hauls < FEW_HAULS
        found["nb2"] = measure(default, estimator).estimate("biomass")
        found |= {each: measure(options(interval=each), estimator).estimate("biomass") for each in INTERVALS}
    with suppress(AssessmentFailedError):
        others = measure(options(models=OTHER_MODELS))
        found |= {model: others.estimate(f"{model}.biomass") for model in others.estimator.models}
    with_z = measure(options(given_z_cv=0, models=["nb2", "back_corrected"]))
    found |= {"nb2, true z": with_z.estimate("biomass"), "back_corrected": with_z.estimate("back_corrected.biomass")}
    found["ward2022"] = assess_biomass(data, options(profile="ward2022")).biomass
    biomass = dict(zip(found, figures(list(found.values())).T.tolist(), strict=True))
    return {"warned": warned, "biomass": biomass}


def surveys_of(name, count, folder, pool):
    path = folder / f"{name}.jsonl"
    done = [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []
    with path.open("a", buffering=1) as file:
        for survey in pool.map(assess_survey, [name] * count, range(len(done), count), chunksize=10):
            done.append(survey)
            file.write(json.dumps(survey) + "\n")
    return done[:count]


def score(name, surveys, analysis):
    found = np.array([survey["biomass"].get(analysis, [np.nan] * 3) for survey in surveys]).T
    return performance(found, WORLDS[name].world.biomass_t, stream(SEED))


def print_table(title, headers, rows):
    print(f"\n{title}\n")
    for row in (headers, ["---"] + ["---:"] * (len(headers) - 1), *rows):
        print(re.sub(r"-(?=\d)", "−", f"| {' | '.join(row)} |"))


def default_row(name, surveys):
    found = score(name, surveys, "nb2")
    truth = WORLDS[name].world.biomass_t
    _, low, high = np.array([survey["biomass"].get("nb2", [np.nan] * 3) for survey in surveys]).T
    warned = np.array([each["warned"] for each in surveys])
    met = abs(found.bias.value) <= 5 and 93 <= round(found.coverage.value, 1) <= 97
    return [
        name,
        f"{found.bias.value:+.1f} ± {found.bias.se:.1f}",
        f"{found.median_error.value:+.1f}",
        f"{found.cv.value:.0f}",
        f"{found.coverage.value:.1f}",
        *(f"{100 * share.mean():.1f}" for share in (truth < low, truth > high)),
        "met" if met else "missed",
        f"{100 * warned.mean():.0f}",
    ]


def print_tables(results):
    headers = [
        "world",
        "bias",
        "median error",
        "CV",
        "coverage",
        "truth below",
        "truth above",
        "target",
        "warned",
    ]
    print_table("The default profile (%)", headers, [default_row(*each) for each in results.items()])
    for title, analyses, cell in (
        (
            "Coverage (%), and median width over the true biomass, by interval",
            {"bootstrap": "nb2"} | {name: name for name in INTERVALS},
            lambda found: f"{found.coverage.value:.1f} ({found.interval_width.value / 100:.2f})",
        ),
        (
            "Bias / coverage (%), by model and profile",
            {name: name for name in ("nb2", *OTHER_MODELS, "ward2022", "nb2, true z", "back_corrected")},
            lambda found: f"{found.bias.value:+z.0f} / {found.coverage.value:.0f}",
        ),
    ):
        rows = [[name, *(cell(score(name, results[name], each)) for each in analyses.values())] for name in results]
        print_table(title, ["world", *analyses], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("worlds", nargs="*", metavar="WORLD", help=", ".join(WORLDS))
    parser.add_argument("--surveys", type=int, default=1000)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--keep", type=Path)
    given = parser.parse_args()
    if unknown := set(given.worlds) - WORLDS.keys():
        parser.error(f"no world is named {', '.join(unknown)}; choose from {', '.join(WORLDS)}")
    with TemporaryDirectory() as scratch, ProcessPoolExecutor(given.jobs, initializer=keep_cells) as pool:
        (folder := given.keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        print_tables({name: surveys_of(name, given.surveys, folder, pool) for name in given.worlds or WORLDS})
