"""Headers: which of a file's are ours, whatever their case, spacing and unit, and which might be."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from depm_engine.tables.table import Row
from depm_io.reading.grid import MAX_COLUMNS
from depm_io.reading.layout import Layout
from depm_io.reading.targets import target
from depm_io.reading.units import Unit, find_unit
from depm_io.reading.words import stage_number

_BRACKETS = re.compile(r"(.+?)\s*[(\[](.+)[)\]]")
_BREAK = re.compile(r"[\s_.,]+|(?=[/%])|(?<=[a-z])(?=[A-Z])")
_STAGE = re.compile(r"stage([0-9]+|[ivx]+)")
_LONGEST = 200
_ALSO_CALLED = {
    "station": "stationid stationno stn uniqueid id sample site tow haul",
    "latitude": "lat declat latdd la",
    "longitude": "lon long lng declon declong londd lo",
    "time": "datetime timestamp dt date",
    "temperature_c": "temp temp20m t20 sst tempsurf tsurf",
    "depth_m": "sampledepth towdepth sdepth maxdepth",
    "volume_m3": "vol volfilt volumefiltered",
    "haul": "haulid haulno trawl tow sample station",
    "mature": "maturity mat",
    "weight_g": "wt tw totalweight bodyweight",
    "gonad_free_weight_g": "gfw wnov somaticweight ovaryfreeweight",
    "ovary_weight_g": "wov gonadweight",
    "length_cm": "len tl fl totallength forklength",
    "pof_day": "pof pofage",
    "batch_fecundity": "fecundity fb bf",
    "year": "yr",
}


def fold(header: str) -> str:
    """Letters and digits only. Two numbers stay apart, so that a copy named `stage_1.1` is not stage 11."""
    words = " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", header[:_LONGEST]).casefold()))
    return re.sub(r"(?<!\d) | (?!\d)", "", words)


def bracketed(header: str) -> tuple[str, str]:
    """`Weight (kg)` as its name and its remark."""
    found = _BRACKETS.fullmatch(header) if len(header) <= _LONGEST else None
    return (found[1], found[2]) if found else (header, "")


def trailing_unit(header: str, ours: Unit | None) -> tuple[str, str]:
    """`weight_kg` as its name and its unit, if it ends in a unit that is like ours."""
    for gap in _BREAK.finditer(header[:_LONGEST]) if ours else ():
        name, rest = header[: gap.start()], header[gap.end() :]
        if name and ours and (unit := find_unit(rest, ours)) and _akin(unit, ours):
            return name, rest
    return header, ""


def _akin(theirs: Unit, ours: Unit) -> bool:
    """Eggs counted, eggs per m² and eggs per m³ are easily taken for each other, so each is noticed for any."""
    return theirs.measures == ours.measures or {theirs.measures, ours.measures} <= {
        "number",
        "density",
        "concentration",
    }


class Vocabulary:
    """The headers that mean something for one kind of table under one layout."""

    def __init__(self, kind: type[Row], layout: Layout) -> None:
        self.kind, self.layout = kind, layout
        self._targets = [target(kind, name) for name in kind.model_fields]
        self._ours = {fold(name): name for name in kind.model_fields}
        self._theirs = {fold(header) for header in layout.headers()}
        self._stems = tuple(fold(each.stem) for each in self._targets)

    def ours(self, header: str, unit: str = "") -> str | None:
        """Our column of this name. `Depth` alone is not `depth_m`: its unit must be stated, here or in `unit`."""
        if not (folded := fold(header)).startswith(self._stems):
            return None
        if folded in self._ours:
            return self._ours[folded]
        name, remark = bracketed(header.strip())
        if (stage := _STAGE.fullmatch(fold(name))) and self.kind.has_column(found := f"stage_{stage_number(stage[1])}"):
            return found
        if fold(name) in self._ours:
            return self._ours[fold(name)]
        for each in self._targets:
            stem, stated = (name, remark or unit) if remark or unit else trailing_unit(header.strip(), each.unit)
            if each.unit and fold(stem) == fold(each.stem):
                theirs = find_unit(stated, each.unit)
                if theirs and theirs.measures == each.unit.measures:
                    return each.name
        return None

    def score(self, cells: Sequence[str]) -> int:
        """How many known headers this line holds."""
        words = {cell for cell in cells[:MAX_COLUMNS] if cell and not cell.lstrip("-").replace(".", "").isdigit()}
        return sum(fold(word) in self._theirs or fold(word) in self._stems or bool(self.ours(word)) for word in words)

    def suffices(self, cells: Sequence[str]) -> bool:
        """Whether this line holds every header that is needed."""
        if not self.score(cells):
            return False
        found = {*map(self.ours, cells), *self.layout.columns}
        required = {each.name for each in self._targets if each.required}
        return required <= found and self._theirs <= set(map(fold, cells))

    def nearest(self, column: str, headers: Iterable[str]) -> str | None:
        """The header that most probably holds one of our columns. It is only ever suggested."""
        wanted = target(self.kind, column)
        by_name: dict[str, str] = {}
        for header in headers:
            by_name.setdefault(fold(trailing_unit(bracketed(header)[0], wanted.unit)[0]), header)
        by_name.pop("bdepth", None)  # the bottom's, though a letter away from the tow's
        names = [fold(wanted.stem), fold(column), *_ALSO_CALLED.get(column, "").split()]
        near = [name for name in names if name in by_name] or get_close_matches(names[0], by_name, 1, 0.85)
        return by_name[near[0]] if near else None
