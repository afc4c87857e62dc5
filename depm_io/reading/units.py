"""Units that a header, a row of units, a cell or a layout may state, and their worth in ours."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction


@dataclass(frozen=True)
class Unit:
    measures: str
    size: Fraction
    zero: int = 0
    """Its reading at the zero of our unit."""

    def convert(self, value: Decimal, ours: "Unit") -> Decimal:
        """In decimal arithmetic, so that 0.0331 kg is the very number that 33.1 g is."""
        ratio = self.size / ours.size
        return (value - self.zero) * ratio.numerator / ratio.denominator


_PER_AREA = {"m2": "1", "10m2": "0.1", "100m2": "0.01", "0.05m2": "20"}
_SPELLINGS = {
    "mass": {
        "g gr gram grams gramme grammes": "1",
        "mg": "0.001",
        "kg kgs kilogram kilograms": "1000",
        "lb lbs": "453.59237",
        "t tonne tonnes": "1e6",
        "kt 1000t 000t 103t thousandtonnes": "1e9",
    },
    "length": {
        "m metre metres meter meters": "1",
        "cm": "0.01",
        "mm": "0.001",
        "in inch inches": "0.0254",
        "ft feet": "0.3048",
        "fathom fathoms": "1.8288",
    },
    "volume": {"m3 cubicmetres cubicmeters": "1", "l litre litres liter liters": "0.001"},
    "area": {"km2 sqkm": "1e6", "m2": "1", "cm2": "1e-4", "ha": "1e4", "nmi2 nm2": "3429904", "1000km2 103km2": "1e9"},
    "temperature": {"c degc degreesc celsius oc": "1"},
    "density": {f"/{area} {area[:-1]}-2 {area if area != 'm2' else '/sqm'}": size for area, size in _PER_AREA.items()},
    "concentration": {"/m3 m-3 /100m3 /1000m3": "1"},
    "share": {"proportion fraction share": "1", "% percent pct": "0.01"},
    "number": {
        "n no number numbers count counts eggs fish ind individuals": "1",
        "thousand thousands 000 000s 1000 1000s 103": "1e3",
        "million millions 106": "1e6",
        "billion billions 109": "1e9",
    },
    "days": {"d day days": "1"},
}
_UNITS = {
    spelling: Unit(measures, Fraction(size))
    for measures, sizes in _SPELLINGS.items()
    for spellings, size in sizes.items()
    for spelling in spellings.split()
} | dict.fromkeys(("f", "degf", "fahrenheit"), Unit("temperature", Fraction(5, 9), 32))
_UNITS |= dict.fromkeys(("h", "hour", "hours"), Unit("days", Fraction(1, 24)))
_COUNTED = re.compile(r"^(eggs?|numbers?|ind|no|n|#)(?=/|[\d.]*m-\d)")


def find_unit(text: str, ours: Unit | None = None) -> Unit | None:
    """The unit that this text spells. Beside a density, as in our own `density_m2`, m2 means per m²."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("−", "-")
    text = re.sub(r"(?<![a-z])per(?!cent)", "/", text)
    text = _COUNTED.sub("", re.sub(r"[\s_^°'\u2019()\[\]·*×]|\.(?!\d)|^x(?=\s*1)", "", text))
    return _UNITS.get(f"/{text}" if text in ("m2", "m3") and ours and ours.measures == "density" else text)
