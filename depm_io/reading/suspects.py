"""Values that are legal but suspect. Each threshold is ours, and a warning changes no value."""

import unicodedata
from collections import Counter
from collections.abc import Iterator

import numpy as np

from depm_engine.geo.land import on_land
from depm_engine.results import Notice
from depm_engine.schema import Bools, Floats
from depm_engine.tables.table import Row, Table
from depm_io.reading.targets import target

_EARTH_RADIUS_KM = 6371.0
_FAR_KM = 300
_WARMEST_C = 33
_FEW = 5
"""With fewer values than this, none is called unlike the rest."""


def suspects(table: Table[Row]) -> list[Notice]:
    columns = type(table.rows[0]).model_fields
    checks = {"latitude": _positions, "time": _times, "temperature_c": _temperatures, "volume_m3": _tows}
    checks |= {"sex": _fish}
    found = [notice for column, check in checks.items() if column in columns for notice in check(table)]
    names = [column for column in columns if target(type(table.rows[0]), column).holds == "text"]
    return found + [notice for column in names for notice in _names(table, column)]


def _warn(table: Table[Row], rows: Bools, column: str | None, code: str, message: str) -> Iterator[Notice]:
    """`{}` in the message stands for the first suspect value."""
    if indices := np.flatnonzero(rows).tolist():
        place = table.place(indices)
        if column:
            value = getattr(table.rows[indices[0]], column)
            place += f", {table.headers.get(column, column)}"
            message = message.replace("{}", f"{value:g}" if isinstance(value, float) else str(value), 1)
        yield Notice(code=code, message=f"{place}: {message}")


def _median(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) >= _FEW else np.nan


def _unlike(values: Floats, times: float) -> Bools:
    middle = _median(values)
    return (values > middle * times) | (values < middle / times)


def _names(table: Table[Row], column: str) -> Iterator[Notice]:
    """A slip such as `h01` for `H01` makes two hauls of one."""
    names = [getattr(row, column) for row in table]
    usual: dict[str, str] = {}
    slips = {
        name: first
        for name, _ in Counter(filter(None, names)).most_common()
        if (first := usual.setdefault(_spelling(name), name)) != name
    }
    if slips:
        rows = np.array([name in slips for name in names])
        twin = slips[names[int(rows.argmax())]]
        message = f"'{{}}' is nearly '{twin}', but is taken as another name. If they are one, spell them alike."
        yield from _warn(table, rows, column, "suspect_name", message)


def _spelling(name: str) -> str:
    """Whatever its case or closing full stop; and 12.0 is 12."""
    return unicodedata.normalize("NFKC", name).casefold().removesuffix(".0").rstrip(".")


def _positions(table: Table[Row]) -> Iterator[Notice]:
    places, row_place = np.unique(table.floats("longitude") + 1j * table.floats("latitude"), return_inverse=True)
    lon, lat = places.real, places.imag
    dry = on_land(lon, lat)
    # The coast is good to about 1 km, so a position counts only with land 2 km away on every side.
    step = np.degrees(2 / _EARTH_RADIUS_KM)
    for east, north in (1, 0), (-1, 0), (0, 1), (0, -1):
        if dry.any():
            dry[dry] = on_land(lon[dry] + east * step / np.cos(np.radians(lat[dry])), lat[dry] + north * step)
    remedy = "Check the signs and hemispheres, and that latitude and longitude are not swapped."
    yield from _warn(table, dry[row_place], None, "suspect_on_land", f"the position is on land. {remedy}")
    if len(places) >= _FEW:
        message = f"the position is far from the other stations, and may stretch the survey's area. {remedy}"
        yield from _warn(table, _isolated(lon, lat)[row_place], None, "suspect_position", message)


def _isolated(lon: Floats, lat: Floats) -> Bools:
    """Positions whose third neighbour is over 300 km away, and over five times as far as is usual."""
    from scipy.spatial import KDTree  # slow to import, and only stations need it

    lon, lat = np.radians(lon), np.radians(lat)
    points = _EARTH_RADIUS_KM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    reach = np.asarray(KDTree(points).query(points, k=4)[0])[:, -1]
    return np.asarray(reach > max(_FAR_KM, 5 * float(np.median(reach))))


def _times(table: Table[Row]) -> Iterator[Notice]:
    times = [getattr(row, "time", None) for row in table]
    days = np.array([each.timestamp() / 86400 if each else np.nan for each in times])
    early = np.array([bool(each and each.year <= 1904) for each in times])
    message = "{} looks like a spreadsheet's empty date. Correct it."
    yield from _warn(table, early, "time", "suspect_date", message)
    message = "{} is over 300 days from the middle of the survey. Check the year, or keep one survey with `where`."
    yield from _warn(table, ~early & (np.abs(days - _median(days)) > 300), "time", "suspect_date", message)
    known = [each for each in times if each]
    if len(known) >= _FEW and all(each.hour == 0 for each in known):
        message = "every time is at or just after midnight, as when the time of day was lost. Check them."
        yield from _warn(table, np.isfinite(days), "time", "suspect_time", message)


def _temperatures(table: Table[Row]) -> Iterator[Notice]:
    values = table.floats("temperature_c")
    hot = values > _WARMEST_C
    message = "{} °C is very warm for the sea. Check that it is not a salinity, or in °F."
    yield from _warn(table, hot, "temperature_c", "suspect_temperature", message)
    message = f"{{}} °C is over 10 °C from the median, {_median(values):g}. Check that it is not a missing value."
    odd = ~hot & (np.abs(values - _median(values)) > 10)
    yield from _warn(table, odd & (table.rows[0].TABLE == "stations"), "temperature_c", "suspect_temperature", message)


def _tows(table: Table[Row]) -> Iterator[Notice]:
    volume, depth = table.floats("volume_m3"), table.floats("depth_m")
    # Shallow tows filter little water, so a volume is wild only if it is so for its depth too.
    wild = (_unlike(volume, 8) & (_unlike(volume / depth, 8) | np.isnan(depth))) | (volume > 20_000)
    message = "{} m³ is unlike the other tows, or any net's. Check its unit and decimal mark, and the flowmeter."
    yield from _warn(table, wild, "volume_m3", "suspect_volume", message)
    message = "{} m is deep for an egg tow. Check that it is the depth sampled, not that of the bottom."
    yield from _warn(table, depth > 1000, "depth_m", "suspect_depth", message)


def _fish(table: Table[Row]) -> Iterator[Notice]:
    weight, length = table.floats("weight_g"), table.floats("length_cm")
    condition = 100 * weight / length**3  # Fulton's, which is near 1 for a fish of ordinary shape
    everyone = np.isfinite(weight)
    if _median(condition) < 0.02:
        message = (
            "the fish are far too light for their lengths: the weights look like kilograms, or the lengths like "
            'millimetres. Map the column with "unit": "kg" or "unit": "mm".'
        )
        yield from _warn(table, everyone, "weight_g", "suspect_weight_unit", message)
    elif np.isnan(_median(condition)) and _median(weight) < 5:
        message = 'weights such as {} look like kilograms. If they are, map the column with "unit": "kg".'
        yield from _warn(table, everyone, "weight_g", "suspect_weight_unit", message)
    wild = np.where(np.isfinite(condition), _unlike(condition, 5), _unlike(weight, 50))
    message = "{} g is unlike the other fish, or those of its length. Check its unit and decimal mark."
    yield from _warn(table, wild, "weight_g", "suspect_weight", message)
    if _median(table.floats("gonad_free_weight_g") / weight) < 0.3:
        message = "{} g is a small part of the fish's weight. Check its unit, and that it is not the gonad's own."
        rows = table.floats("gonad_free_weight_g") < 0.3 * weight
        yield from _warn(table, rows, "gonad_free_weight_g", "suspect_weight_unit", message)
