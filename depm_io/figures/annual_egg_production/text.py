"""The opening words, and the account of what was done."""

from collections.abc import Iterator

from depm_io.drawing.data import grouped
from depm_io.figures.phrases import featured, resampling, straight_line, years_of
from depm_io.findings import Findings, Json
from depm_io.presentation import Opening
from depm_io.wording import amount, capital, listed, sentences, with_limits

LABELS = {
    "series": "By year",
    "totals": "The whole stock by year",
    "regressions": "Egg production against spawning biomass",
    "number": "Numbers at length",
    "mature_share": "Mature share",
    "female_share": "Female share",
    "weight_g": "Weight",
    "relative_weight": "Condition",
    "eggs_per_g": "Relative fecundity",
    "spawnings_per_year": "Spawnings a year",
    "eggs_per_female": "Eggs per female",
}
_TABLES = {
    "biology_at_length": "observed values at length",
    "maturity_ogives": "the given maturity ogives",
}
_MAX_NAMED = 6


def component_name(component: str | None) -> str:
    return component or "Whole stock"


def opening(findings: Findings) -> Opening:
    result = findings.result
    parts = grouped(result["series"], "component")
    whole = result["totals"] or (result["series"] if len(parts) == 1 else [])
    if not whole:
        latest = [
            f"{name} in {rows[-1]['year']}, {with_limits(rows[-1]['annual_egg_production'])}"
            for name, rows in list(parts.items())[:_MAX_NAMED]
        ]
        return Opening("Annual egg production", None, f"No year has every component. The latest: {'; '.join(latest)}.")
    last, eggs = featured(whole, findings.year), [row["annual_egg_production"] for row in whole]
    that_year = [row for row in result["series"] if row["year"] == last["year"]]
    least, most = (pick(range(len(eggs)), key=lambda index: eggs[index]["value"]) for pick in (min, max))
    text = sentences(
        f"They were laid by {amount(last['mature_females']).removesuffix('fish')}mature females.",
        1 < len(that_year) <= _MAX_NAMED
        and "By component: "
        + "; ".join(f"{row['component']}, {amount(row['annual_egg_production'])}" for row in that_year)
        + ".",
        least != most
        and f"Over {years_of(whole)}, production was lowest in {whole[least]['year']} ({amount(eggs[least])}) and "
        f"highest in {whole[most]['year']} ({amount(eggs[most])}).",
    )
    return Opening(f"Eggs laid in {last['year']}", last["annual_egg_production"], text)


def methods(findings: Findings) -> Iterator[str]:
    history, facts = findings.options["life_history"], findings.result["diagnostics"]
    tables = [words for name, words in _TABLES.items() if name in findings.inputs]
    yield sentences(
        "Annual egg production is the sum over length classes of number × female share × mature share × weight × "
        "relative fecundity × spawnings a year.",
        tables and f"{capital(listed(tables))} were used wherever they covered a class.",
        history["preset"]
        and f"The {'rest of the ' * bool(tables)}life history starts from the preset {history['preset']}.",
        (curves := list(_curves(history)))
        and f"{'Where no table said otherwise, at' if tables else 'At'} a length of L cm, {'; '.join(curves)}.",
        "condition" in findings.inputs and "Weights were multiplied by the given condition of the females.",
    )
    uncertain, exact = (
        listed(LABELS[key].lower() for key in facts[name]) for name in ("uncertainty_from", "taken_as_exact")
    )
    yield sentences(
        f"The limits are percentiles of draws ({resampling(findings.options['bootstrap'])}) from the stated errors of "
        f"{uncertain}."
        if facts["replicates"]
        else "The input states no errors, so there are no limits.",
        facts["replicates"] and exact and f"Taken as exact: {exact}.",
        findings.result["regressions"]
        and "Production was regressed on spawning biomass by least squares, with Student's limits.",
    )


def _curves(history: Json) -> Iterator[str]:
    if share := history["female_share"]:
        yield f"the female share was {share['value']:g}"
    if maturity := history["maturity"]:
        half, most = maturity["length_50_cm"], maturity["length_95_cm"]
        yield f"half were mature at {half:g} cm and 95% at {most:g} cm" if most else f"all were mature from {half:g} cm"
    if weight := history["weight"]:
        yield f"weight was {weight['coefficient']:g}·L^{weight['exponent']:g} g"
    if fecundity := history["relative_fecundity"]:
        yield f"a batch had {straight_line(fecundity['intercept'], fecundity['slope'], 'L', 6)} eggs per gram"
    if rate := history["spawnings"]:
        yield (
            f"a female spawned {rate['per_year']['value']:g} × {rate['ratio_per_cm']['value']:g}^(L − "
            f"{rate['reference_length_cm']:g}) times a year"
            + (f", and at most {rate['most_per_year']:g}" if rate["most_per_year"] else "")
        )
