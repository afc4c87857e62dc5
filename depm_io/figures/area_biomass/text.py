"""The opening words, and the account of what was done."""

from collections.abc import Iterator

from depm_engine.methods.area_biomass.presets import PRESETS
from depm_io.figures.phrases import area_rule
from depm_io.findings import Findings
from depm_io.presentation import Opening
from depm_io.wording import amount, counted, listed, number, sentences

LABELS = {
    **{name: name.capitalize() for name in ("proportional", "linear", "power", "exponential", "saturating")},
    "biomass": "Spawning biomass",
    "early_egg_area": "Area with early eggs, A₁",
    "any_egg_area": "Area with any eggs, A₂",
    "best": "Relationship of lowest AIC",
    "base_relationship": "Relationship used",
    "fits": "Relationships of area A (km²) on biomass B (t)",
    "u1": "u1",
    "u2": "u2",
    "delta_aic": "ΔAIC",
    "residual_sd": "Residual SD of ln A",
    "source": "Area from",
    "years": "Years fitted",
    "ceiling_km2": "Ceiling of the saturating form, As (km²)",
    "positive_stations": "Stations with those eggs",
}
_CELLS = {"squares": "squares of latitude and longitude", "voronoi": "Voronoi cells", "column": "the areas given"}


def opening(findings: Findings) -> Opening:
    result, facts = findings.result, findings.result["diagnostics"]
    base, area = result["base_relationship"], result["spawning_area"]
    if not base:
        return Opening("Spawning area", area, "No series or preset was given, so there is no biomass.")
    origin = f"published as {facts['preset']}" if facts["preset"] else f"fitted to {counted(facts['years'], 'year')}"
    relationship = f"the {base} relationship {origin}"
    if result["biomass"]:
        text = f"It is not measured, but predicted from a spawning area of {amount(area)}, by {relationship}."
        return Opening("Spawning biomass", result["biomass"], text)
    if area:
        return Opening("Spawning area", area, f"This area gives no biomass by {relationship}: the warnings say why.")
    wanted = len(result["predictions"])
    text = sentences(
        f"The result is {relationship}, {result['fits'][base]['equation']}.",
        wanted and f"The table of predictions gives the biomass at {counted(wanted, 'area')}.",
    )
    return Opening("Spawning area against biomass", None, text)


def methods(findings: Findings) -> Iterator[str]:
    result, options, facts = findings.result, findings.options, findings.result["diagnostics"]
    if facts["stations"]:
        stages = listed(options["early_stages"], "or")
        yield sentences(
            area_rule(options["area"], drawn=facts["area_kind"] != "column")
            if options["area"]
            else f"Area was measured by {_CELLS[facts['area_kind']]}.",
            f"The spawning area is that with {f'eggs of stage {stages}' if facts['eggs'] == 'early' else 'any eggs'}, "
            f"which were found at {facts['positive_stations']:,} of {counted(facts['stations'], 'station')}.",
            facts["area_kind"] == "squares" and "A square counts whole if any station in it had them.",
        )
    if not (base := result["base_relationship"]):
        return
    scatter = result["fits"][base]["residual_sd"]
    if facts["preset"]:
        preset = next((each for each in PRESETS if each.name == facts["preset"]), None)
        origin = sentences(
            f"Nothing was fitted: the relationship is the preset {facts['preset']}"
            + (f" ({preset.description})." if preset else "."),
            options["residual_sd"]
            and f"The scatter of ln area about it was given as {number(options['residual_sd'])}.",
        )
    else:
        failed = [name for name, fit in result["fits"].items() if fit["status"] == "no_optimum"]
        origin = sentences(
            f"Spawning area was fitted on biomass in {counted(facts['years'], 'year')} by least squares of the "
            f"logarithms, in the {listed(result['fits'])} form{'s' * (len(result['fits']) > 1)}.",
            failed and f"The series did not settle the {listed(failed)} form.",
            "AIC counts the variance as a parameter, and the parameters' limits come from the profile likelihood.",
            len(result["fits"]) > 1
            and f"The {base} form was used, {'as asked' if options['base_relationship'] else 'for its lowest AIC'}.",
        )
    yield sentences(
        origin,
        result["predictions"] and "Biomass comes from inverting the relationship.",
        result["predictions"]
        and (
            "Its limits hold every biomass whose 95% prediction band, which includes the scatter of years, holds the "
            "area."
            if scatter
            else "The scatter about the relationship is unknown, so there are no limits."
        ),
    )
