"""The opening words, and the account of what was done."""

from collections.abc import Iterator

from depm_io.figures.phrases import development_model, given_value, resampling, straight_line
from depm_io.findings import Findings
from depm_io.presentation import Opening
from depm_io.wording import amount, counted, limits, listed, number, percent, sentences

LABELS = {
    "stock_numbers": "Stock in numbers",
    "total_egg_production": "Daily egg production",
    "z": "Egg mortality, z",
    "envelope": "Envelope of the stock (not a 95% interval)",
    "scenarios.envelope": "Envelope",
    "envelope.low": "Low",
    "envelope.high": "High",
    "production_over_temperatures": "Least and greatest production over the temperature's limits",
    "cruise": "Cruise",
    "sd_days": "Spread (SD)",
    "frequency": "Share of the stock",
    "female_share": "Female share",
    "mature_share": "Mature share",
    "spawning_fraction": "Spawning fraction",
    "batch_fecundity": "Batch fecundity",
    "egg_share": "Share of the eggs",
    "scenarios": "Spawning-fraction scenarios",
    "scenarios.name": "Scenario",
    "by_class": "By class",
    "mean": "Mean",
    "half": "Half",
    "double": "Double",
    "comparison": "Comparison with other estimates",
    "comparison.stock_numbers": "Theirs",
    "comparison.ratio": "Ours over theirs",
    "temperature_sd_c": "Temperature SD (°C)",
}
_SCALE = {
    "given": "was given as",
    "fitted": "was fitted to the raw covariances, at",
    "station_spacing": "fitted too short to map the water between stations, and was set by their spacing, at",
}


def base_scenario(findings: Findings) -> str:
    names = [each["name"] for each in findings.result["scenarios"]]
    by_class = (
        findings.options["spawning_fraction"] == "by_class" and not findings.options["given"]["spawning_fraction"]
    )
    return "by_class" if by_class and "by_class" in names else "mean"


def opening(findings: Findings) -> Opening:
    result = findings.result
    where = sentences(
        result["mapped_area"] and f"over {amount(result['mapped_area'])}",
        len(result["cruises"]) > 1 and f"on cruise {result['cruise']}, of {len(result['cruises'])}",
    )
    if not result["stock_numbers"]:
        text = sentences(where and f"These eggs were spawned {where}.", "With no adult information there is no stock.")
        return Opening("Daily egg production", result["total_egg_production"], text)
    text = sentences(
        f"These are fish of both sexes, mature or not. They spawned {number(result['total_egg_production']['value'])} "
        f"eggs a day{f' {where}' * bool(where)}.",
        f"The paper's envelope, which is not a 95% interval, is {limits(result['envelope'])} fish.",
    )
    return Opening("Stock in numbers", result["stock_numbers"], text)


def methods(findings: Findings) -> Iterator[str]:
    yield sentences(_eggs(findings), _production(findings))
    result, options, facts = findings.result, findings.options, findings.result["diagnostics"]
    if result["stock_numbers"]:
        yield _adults(findings)
    yield sentences(
        f"The limits are percentiles of replicates ({resampling(options['bootstrap'], facts['failed_replicates'])}) in "
        "which the stage totals were redrawn from "
        f"{'the errors of the stations' if facts['mapping'] else 'their scatter'}, "
        "and every other parameter from its error, where that is known.",
        options["abundance_cv"] and f"All stages also share an error of CV {percent(options['abundance_cv'])}.",
        result["envelope"]
        and "The envelope puts each parameter at its 95% limit at once, and allows "
        f"{percent(options['mapping_allowance'])} more eggs for what mapping may miss.",
    )


def _eggs(findings: Findings) -> str:
    result, options = findings.result, findings.options["mapping"]
    mapping, cruises = result["diagnostics"]["mapping"], len(result["cruises"])
    return sentences(
        f"Each egg stage was mapped by objective analysis on a {options['grid_km']:g} km grid, with a Gaussian "
        "covariance "
        f"and {percent(options['noise_share'])} of the variance as noise. The scale {_SCALE[mapping['scale_source']]} "
        f"{number(mapping['scale_km'], 3)} km. Cells{' at sea' * options['clip_land']}"
        f"{' within the given boundary' * bool(options['boundary'])} whose error was under {options['max_error']:g} "
        "standard deviations were summed, with negative values as zero."
        if mapping
        else "The total number of eggs in each stage was given.",
        cruises > 1
        and f"Of {cruises} cruises, {result['cruise']} was assessed, "
        f"{'as asked' if findings.options['cruise'] else 'for having most of the youngest eggs'}.",
    )


def _production(findings: Findings) -> str:
    result, options = findings.result, findings.options
    least, most = options["salinity_layer_psu"]
    origin = {
        "given": "was given",
        "ctd": f"is the mean of the CTD readings at salinities of {least:g} to {most:g}",
        "stations": "is the mean of the stations with eggs",
    }.get(result["diagnostics"]["temperature_source"])
    stages, z = [stage["stage"] for stage in result["stages"]], options["given"]["z"]
    return sentences(
        f"Stages were aged by {development_model(options['development'])}.",
        origin and f"The temperature, {amount(result['temperature'])}, {origin}.",
        f"The totals of stage{'s' * (len(stages) > 1)} {listed(stages)}, over their durations, were fitted against "
        "their middle ages by non-linear least squares.",
        z and f"Mortality was {given_value(z, '/day')}.",
    )


def _adults(findings: Findings) -> str:
    result, options, facts = findings.result, findings.options, findings.result["diagnostics"]
    line, given = facts["fecundity"], options["given"]["spawning_fraction"]
    fraction = "each class's own" if base_scenario(findings) == "by_class" else "the mean over mature females"
    return sentences(
        "The stock is the daily production over the eggs of an average fish: the sum, over "
        f"{counted(len(result['length_classes']), 'length class', 'length classes')}, of the class's share × female "
        "share × mature share × spawning fraction × batch fecundity.",
        f"The classes, {options['class_width_cm']:g} cm wide, were built from {facts['fish']:,} fish in "
        f"{counted(facts['hauls'], 'haul')}{', weighted by their catch rates' * ('hauls' in findings.inputs)}."
        if facts["fish"]
        else "The classes were given.",
        f"The spawning fraction was {given_value(given) if given else fraction}.",
        line
        and f"Batch fecundity, {straight_line(line['intercept']['value'], line['slope']['value'], 'length in cm')} and "
        "not below zero, was "
        + (f"fitted to {counted(line['females'], 'female')}." if line["females"] else "given."),
    )
