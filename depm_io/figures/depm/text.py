"""The opening words, and the account of what was done."""

from collections.abc import Iterator

from depm_io.figures.depm.names import MODELS, in_prose
from depm_io.figures.phrases import area_rule, development_model, given_value, resampling
from depm_io.findings import Findings, Json
from depm_io.presentation import Opening
from depm_io.wording import amount, capital, counted, listed, number, percent, sentences

_FITS = {
    "nb2": "a negative binomial GLM whose variance is quadratic in the mean (NB2)",
    "nb1": "a negative binomial GLM whose variance is linear in the mean (NB1)",
    "quasi_poisson": "a quasi-Poisson GLM",
    "log_linear": "least squares of ln(density + 1), with a correction for the bias of the logarithm",
    "nls": "non-linear least squares",
    "back_corrected": "correcting each station's eggs back to age zero and averaging them",
}
_FECUNDITY_FITS = {
    "linear": "by least squares",
    "gamma": "by a gamma GLM with the identity link",
    "power": "as a power, by a gamma GLM with the log link",
}


def opening(findings: Findings) -> Opening:
    result, counts = findings.result, findings.result["diagnostics"]
    if (
        counts["stations"]
        and not counts["positive_stations"]
        and not (result["total_egg_production"] or {}).get("value")
    ):
        text = (
            f"The survey had {counted(counts['stations'], 'station')} over {amount(result['survey_area'])}. Its egg "
            "production is zero, which shows no spawning there at that time, and not that there are no fish."
        )
        return Opening("No eggs were found", None, text)
    shares = result["variance_shares"]
    largest = max(shares, key=shares.get, default=None)
    basis = sentences(
        counts["stations"]
        and f"Eggs were found at {counts['positive_stations']:,} of {counted(counts['stations'], 'station')}.",
        result["spawning_area"]
        and result["p0"]
        and f"The fish spawned {number(result['p0']['value'], 3)} eggs per m² a day over "
        f"{amount(result['spawning_area'])}.",
        counts["hauls"]
        and f"The adult sample is {counts['fish']:,} mature fish from {counted(counts['hauls'], 'haul')}.",
        counts["given"] and f"Given, and not estimated here: {listed(map(in_prose, counts['given']))}.",
        largest
        and f"The largest source of uncertainty is {in_prose(largest)}, at {percent(shares[largest])} of the variance.",
    )
    if result["biomass"]:
        return Opening("Spawning biomass, both sexes", result["biomass"], basis)
    text = sentences("Spawning biomass could not be estimated: the warnings say why.", basis)
    return Opening("Total daily egg production", result["total_egg_production"], text)


def methods(findings: Findings) -> Iterator[str]:
    result, options = findings.result, findings.options
    given = {key: value for key, value in options["given"].items() if value}
    strata = options["strata"]
    yield sentences(
        "The Daily Egg Production Method takes spawning biomass as P₀ × A / (R × S × F′): the eggs spawned in a day, "
        "over those that a unit weight of the stock spawns.",
        options["profile"] == "ward2022" and "Settings that the request left open follow Ward et al. (2022).",
        result["strata"]
        and f"It was applied to each of {counted(len(result['strata']), 'stratum', 'strata')}, with {strata['z']} "
        f"mortality and {strata['adults']} adult parameters, and the strata were added.",
        *(
            f"{capital(in_prose(key))} was {given_value(value, result[key]['unit'] * (key != 'sex_ratio'))}."
            for key, value in given.items()
        ),
    )
    if result["diagnostics"]["stations"]:
        yield sentences(_area(findings), result["base_model"] and _production(findings))
    if result["diagnostics"]["hauls"]:
        yield _adults(findings, given)
    yield _interval(findings, given)


def _area(findings: Findings) -> str:
    counts, options = findings.result["diagnostics"], findings.options
    return sentences(
        area_rule(options["area"], drawn=any(findings.tables["cells"]["geometry"])),
        "spawning_area" not in counts["given"]
        and f"The spawning area is that of the {counted(counts['positive_stations'], 'station')} with eggs, "
        f"out of {counts['stations']:,}.",
        options["missing_counts"] == "zero" and "Missing counts were taken as zero.",
    )


def _production(findings: Findings) -> str:
    result, options = findings.result, findings.options
    counts, models = result["diagnostics"], options["models"]
    surveys = len(set(findings.tables.get("cohorts", {}).get("table", ())))
    failed = [MODELS[name] for name, fit in result["models"].items() if fit["status"] != "converged"]
    return sentences(
        f"Stages were aged by {development_model(options['development'])}.",
        _ageing(options["ageing"]),
        f"P₀{'' if 'z' in counts['given'] else ' and z'} came from {counted(counts['fitted_rows'], 'sample')} at "
        f"{counted(counts['fitted_stations'], 'station')} with eggs{f' in {surveys} surveys' * (surveys > 1)}, "
        f"weighted {'by their areas' if options['weights'] == 'area' else 'equally'}, "
        f"by {'; and by '.join(_FITS[name] for name in models)}.",
        {"nb2", "nb1", "quasi_poisson"} & set(models)
        and {
            "counts": "The response of a GLM was the count, with the sampling effort as an offset.",
            "densities": "The response of a GLM was the density.",
        }[options["response"]],
        failed and f"{listed(failed)} gave no estimate.",
        len(models) > 1
        and f"The figures reported are from the {MODELS[result['base_model']]} model"
        f"{', which gave the lowest' * (options['base_model'] == 'lowest')}.",
    )


def _ageing(ageing: Json) -> str:
    stages = ageing["stages"]
    if isinstance(stages, list):
        used = f"Only eggs of stage {listed(sorted(set(stages)), 'or')} were fitted."
    else:
        used = "The first and the last stage were left out of the fit." * (stages == "interior")
    if ageing["kind"] == "stages":
        return sentences("Each stage's density was divided by its duration and placed at its middle age.", used)
    minutes, offset = round(ageing["peak_hour"] * 60), ageing["utc_offset_hours"]
    clock = "local mean solar time" if offset is None else f"UTC{offset:+g}".replace("-", "−")
    return sentences(
        f"Eggs were grouped into daily cohorts about a spawning peak at {minutes // 60:02}:{minutes % 60:02} {clock},",
        "each aged from its peak." if ageing["age"] == "since_peak" else "each given the mean age of its eggs.",
        f"Cohorts from {ageing['min_age_h']:g} h old to {ageing['max_share_of_hatching'] * 100:g}% of the hatching age "
        "were kept, the empty ones as zeros."
        if ageing["keep"] == "window"
        else "All cohorts with eggs were kept, and as zeros the empty ones whose age lay within the stages used.",
        used,
    )


def _adults(findings: Findings, given: Json) -> str:
    counts, options = findings.result["diagnostics"], findings.options["adults"]
    estimated = {key for key in ("sex_ratio", "spawning_fraction") if findings.result[key] and key not in given}
    days, line = sorted(options["spawning_days"]), counts["fecundity_line"]
    classes, samples = options["weight_classes"], len(set(findings.tables["hauls"]["table"]))
    drawn = options["fecundity"] == "measured_or_drawn" and not classes
    return sentences(
        f"The adult sample held {counts['fish']:,} randomly taken mature fish, {counts['females']:,} of them female, "
        f"from {counted(counts['hauls'], 'haul')}{f' in {samples} pooled tables' * (samples > 1)}.",
        "sex_ratio" in estimated
        and "The sex ratio is each haul's female share by weight, averaged with the hauls' numbers of fish as weights.",
        "spawning_fraction" in estimated
        and f"The spawning fraction is the {'mean ' * (len(days) > 1)}share, among {counts['females_examined']:,} "
        f"females examined, with post-ovulatory follicles of day{'s' * (len(days) > 1)} {listed(days)}"
        f"{'; day 0 includes hydrated females' * (0 in days)}.",
        line
        and not {"batch_fecundity", "relative_fecundity"} & given.keys()
        and f"Batch fecundity was regressed on {'total' if line['weight_column'] == 'weight_g' else 'gonad-free'} "
        f"weight in {counted(line['females'], 'female')}, {_FECUNDITY_FITS[line['model']]}; each female was given "
        + ("her measured fecundity, or else a draw about the line." if drawn else "the line's prediction."),
        classes and "Females stood at the midpoints of their weight classes.",
        options["min_weight_g"]
        and f"Females under {options['min_weight_g']:g} g were left out of mean weight and fecundity.",
        options["correct_hydrated_weight"]
        and "A hydrated female was given the weight of other females of her gonad-free weight.",
    )


def _interval(findings: Findings, given: Json) -> str:
    result, bootstrap = findings.result, findings.options["bootstrap"]
    counts = result["diagnostics"]
    if not any((result[key] or {}).get("se") for key in ("biomass", "total_egg_production")):
        return "The data and the given values allowed no 95% limits for egg production or biomass."
    unit, effort = bootstrap["unit"], resampling(bootstrap, counts["failed_replicates"])
    uncertain = any(result[key]["se"] for key in given)
    by_hauls = counts["hauls"] and "The adult parameters' own standard errors treat the haul as the sampling unit."
    redrawn = [
        counts["stations"] and f"the {unit}s (empty ones too)",
        counts["hauls"] and "the hauls",
        uncertain and "the given values that have errors",
    ]
    left_out = listed(filter(None, [counts["stations"] and f"each {unit}", counts["hauls"] and "each haul"]))
    jackknife = sentences(
        "The limits use Student's t with Satterthwaite's degrees of freedom, on the log scale for biomass.",
        left_out and f"The variance comes from a jackknife that left out {left_out} in turn.",
        uncertain and "It includes the errors of the given values.",
    )
    return {
        "bootstrap": sentences(
            f"The limits are percentiles of a bootstrap ({effort}) that redrew {listed(filter(None, redrawn))}"
            f"{', within strata,' * bool(result['strata'])} and recomputed every figure.",
            by_hauls,
        ),
        "jackknife": jackknife,
        "local": sentences(
            jackknife,
            counts["stations"] and "The stations' part is from the differences between neighbours, as suits a grid.",
        ),
        "delta": sentences(
            "The limits are log-normal, with a variance by the delta method.",
            counts["hauls"] and "It includes the covariances of the adult parameters over hauls.",
            counts["replicates"] and f"The egg survey's part comes from redrawing its {unit}s ({effort}).",
        ),
        "sum_of_cv2": sentences(
            "The squared CV of biomass is the sum of its parameters', and the limits are ± 1.96 standard errors.",
            result["base_model"]
            and f"The standard error of P₀ comes from redrawing the {unit}s with eggs ({effort}), with the area fixed.",
            by_hauls,
        ),
    }[counts["interval"]]
