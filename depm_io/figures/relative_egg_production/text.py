"""The opening words, and the account of what was done."""

from collections.abc import Iterator

from depm_io.drawing.data import grouped
from depm_io.figures.phrases import featured, given_value, resampling, years_of
from depm_io.findings import Findings, Json
from depm_io.presentation import Opening
from depm_io.wording import counted, listed, number, percent, sentences, with_limits

LABELS = {
    "series": "By year",
    "lengths": "By length, relative to the reference length",
    "ages": "By age",
    "spawning_events": "Spawning events",
    "batch_fecundity": "Batch fecundity",
    "eggs_per_capita": "Eggs per capita",
    "fecundity_exponent": "Fecundity exponent, γ",
    "hydration_gain": "Ovary's gain on hydration",
    "spawning_loss": "Ovary's loss on spawning",
    "half_potential": "Age at half the highest output",
    "comparisons": "The last year over the first",
    "sensitivity.series": "the series",
    "sensitivity.spawning_events": "spawning events, with f from a quarter to four times that assumed",
    "largest_change": "Largest change in a year (share)",
    "fits": "The length-depth model",
    "fishing_by_depth": "Fishing by depth",
    "ovary_slopes_p_value": "p of a difference in the ovaries' slopes",
    "theta": "θ",
    "length_effect_p_value": "p of an effect of length on spawning rate",
}
_MAX_NAMED = 6


def opening(findings: Findings) -> Opening:
    result, assessments = findings.result, grouped(findings.result["series"], "assessment")
    (name, shown), *others = ((name, featured(rows, findings.year)) for name, rows in assessments.items())
    trend = next((each for each in result["comparisons"] if each["assessment"] == name), None)
    text = sentences(
        f"This is an index, whose mean over {years_of(assessments[name])} is 1: it shows change, not a number of eggs.",
        others and f"It uses the numbers of the assessment “{name}”.",
        trend
        and trend["egg_production_ratio"]
        and f"From {trend['first_year']} to {trend['last_year']}, egg production "
        f"{_moved(trend['egg_production_ratio']['value'])} and spawning biomass "
        f"{_moved(trend['spawning_biomass_ratio'])}.",
        *(
            f"With “{other}”, the index in {row['year']} is {with_limits(_index(row))}."
            for other, row in others[:_MAX_NAMED]
        ),
    )
    return Opening(f"Relative egg production in {shown['year']}", _index(shown), text)


def _index(row: Json) -> Json:
    return {**row["relative_egg_production"], "unit": ""}


def _moved(ratio: float) -> str:
    return "did not change" if ratio == 1 else f"{'rose' if ratio > 1 else 'fell'} by {percent(abs(ratio - 1))}"


def methods(findings: Findings) -> Iterator[str]:
    result, options = findings.result, findings.options
    bands, fishing, theta = result["spawning_rates"], options["fishing_by_depth"], options["theta"]
    ratios = "equal in every band"
    if fishing:
        ratios = "in the ratios " + listed(f"{number(ratio)} in {band}" for band, ratio in fishing.items())
    yield sentences(
        f"The spawning rate in each of {counted(len(bands), 'depth band')} is the share about to spawn among "
        f"{counted(sum(band['sampled'] for band in bands), 'female')}, pooled over lengths.",
        "Expected catch was modelled as numbers × presence at length and depth × fishing mortality at depth and year, "
        f"by a negative binomial GLM with θ {'estimated' if theta == 'estimate' else f'fixed at {theta:g}'}.",
        f"The catches cannot separate presence from fishing, so fishing mortality in {options['reference_year']} was "
        f"assumed to be {ratios}.",
        "Spawning events are presence × spawning rate, summed over depths, and relative to those of a fish of "
        f"{options['reference_length_cm']:g} cm.",
        options["smallest_spawner_cm"] and f"Fish under {options['smallest_spawner_cm']:g} cm lay no eggs.",
    )
    given, ovaries = options["fecundity_exponent"], len(findings.tables.get("ovaries", {}).get("state", ()))
    redrawn = f"the spawning rates, the catches, {'γ' if given else 'the ovaries'} and any stated errors of the numbers"
    yield sentences(
        "Batch fecundity is in proportion to length^γ, where γ was",
        f"{given_value(given)}."
        if given
        else f"fitted to the weights of {counted(ovaries, 'ovary', 'ovaries')} by a gamma GLM.",
        "Eggs per capita are spawning events times batch fecundity; the series is their sum over the numbers at "
        "length, scaled to a mean of 1.",
        result["ages"] and "The given length-at-age key converts them to age.",
        f"The limits are percentiles of a bootstrap ({resampling(options['bootstrap'])}) that redrew {redrawn}, and "
        "refitted the models. They leave out any doubt about the assumed fishing by depth.",
    )
