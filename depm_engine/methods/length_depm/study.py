"""The input, checked as far as it can be without mapping or fitting."""

from dataclasses import dataclass

from depm_engine.errors import InvalidInputError
from depm_engine.methods.length_depm.comparison import Comparison, read_comparison
from depm_engine.methods.length_depm.cruises import Cruises, read_cruises
from depm_engine.methods.length_depm.options import LengthDepmOptions
from depm_engine.methods.length_depm.stock import Stock, read_stock
from depm_engine.methods.length_depm.tables import CtdReading, LengthDepmData
from depm_engine.methods.length_depm.temperature import find_temperature
from depm_engine.stats.series import check_room
from depm_engine.tables.table import Table

_FIGURES_BESIDE_STAGES = 12


@dataclass(frozen=True)
class Study:
    cruises: Cruises
    ctd: Table[CtdReading] | None
    stock: Stock | None
    comparison: Comparison | None


def prepare(data: LengthDepmData, options: LengthDepmOptions) -> Study:
    cruises = read_cruises(data, options)
    check_room(options.bootstrap, len(cruises.stages) + _FIGURES_BESIDE_STAGES)
    if data.ctd and options.temperature_c is not None:
        raise InvalidInputError.at("/options/temperature_c", "the table ctd gives the temperature too; keep one")
    if options.given.z:
        _ = options.given.z.mean  # refuses a stored version that was not filled in
    if assessed := cruises.assessed(options):
        find_temperature(assessed, len(cruises.each) > 1, data.ctd, options)
    return Study(cruises, data.ctd, read_stock(data, options), read_comparison(data, options.year))
