"""Development models: the age of each egg stage, in hours, at a temperature."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from depm_engine.errors import InvalidInputError
from depm_engine.method import Preset
from depm_engine.schema import Bools, Floats, Options, Positive
from depm_engine.tables.stations import MAX_STAGE

_MAX_HOURS = 24 * 120

Gives = Literal["mean_age", "end_age"]
Coefficient = Annotated[float, Field(ge=-100, le=100)]
Celsius = Annotated[float, Field(ge=-5, le=50)]
PerStage = Field(min_length=1, max_length=MAX_STAGE)


@dataclass(frozen=True)
class StageAges:
    """Hours since spawning, with a line for each temperature and a column for each of the model's stages."""

    age_h: Floats
    """The mean age that the model gives; or, from end ages, the midpoint."""
    start_h: Floats
    end_h: Floats

    @property
    def midpoint_h(self) -> Floats:
        return (self.start_h + self.end_h) / 2

    @property
    def duration_h(self) -> Floats:
        return self.end_h - self.start_h


class _Form(Options):
    gives: Gives
    """Whether the hours are each stage's mean age, or its age when it ends."""
    min_c: Celsius | None = None
    """With `max_c`, the temperatures that the model was fitted to. A station outside them is reported."""
    max_c: Celsius | None = None

    @property
    def model(self) -> Self:
        return self

    @property
    def needs_temperature(self) -> bool:
        return True

    @property
    def stage_count(self) -> int:
        return int(self.hours(np.array([10.0])).shape[1])

    def hours(self, temperature_c: Floats) -> Floats:
        raise NotImplementedError

    def outside_range(self, temperature_c: Floats) -> Bools:
        return _beyond(temperature_c, self.min_c, self.max_c)

    def last_gap_h(self, temperature_c: Floats, hours: Floats) -> Floats:
        # A lone stage that starts at 0 ends at twice its mean age.
        return hours[:, -1] - hours[:, -2] if hours.shape[1] > 1 else 2 * hours[:, -1]

    def ages(self, temperature_c: Floats) -> StageAges:
        """From mean ages, stages meet midway, the first starts at 0, and hatching is half a gap after the last."""
        with np.errstate(all="ignore"):
            hours = self.hours(temperature_c)
            sound = (np.diff(hours, prepend=0) > 1e-6).all(axis=1) & (hours[:, -1] <= _MAX_HOURS)
        if not sound.all():
            first = np.argmin(sound)
            at = f" at {temperature_c[first]:g} °C" if self.needs_temperature else ""
            found = ", ".join(f"{age:.4g}" for age in hours[first])
            detail = f"the stages' ages{at} come out as {found} h, but must rise and stay under {_MAX_HOURS} h"
            raise InvalidInputError.at("/options/development", f"{detail}; check the model, and that temperature")
        end = hours
        if self.gives == "mean_age":
            hatching = hours[:, -1] + self.last_gap_h(temperature_c, hours) / 2
            end = np.column_stack([(hours[:, :-1] + hours[:, 1:]) / 2, hatching])
        start = np.column_stack([np.zeros(len(end)), end[:, :-1]])
        return StageAges(hours if self.gives == "mean_age" else (start + end) / 2, start, end)


class PowerDevelopment(_Form):
    """Hours = a·exp(−b·T − c·s)·s^d, for stage s at temperature T."""

    form: Literal["power"]
    a: Positive
    b: Coefficient
    c: Coefficient = 0.0
    d: Coefficient
    stages: Annotated[int, Field(ge=1, le=MAX_STAGE)] | Annotated[list[Positive], PerStage]
    """The number of stages; or, where stages were merged, the value of s for each."""
    last_gap_from: Positive | None = None
    """Measure the last gap between mean ages from this s, not from the stage before."""

    @model_validator(mode="after")
    def _gap_is_positive(self) -> Self:
        if self.last_gap_from is not None and self.last_gap_from >= self._s[-1]:
            raise ValueError("last_gap_from must be below the last stage's s")
        return self

    @property
    def _s(self) -> Floats:
        return np.arange(1.0, self.stages + 1) if isinstance(self.stages, int) else np.array(self.stages)

    @property
    def stage_count(self) -> int:
        return len(self._s)

    def _at(self, temperature_c: Floats, s: Floats) -> Floats:
        return np.asarray(self.a * np.exp(-self.b * temperature_c[:, None] - self.c * s) * s**self.d)

    def hours(self, temperature_c: Floats) -> Floats:
        return self._at(temperature_c, self._s)

    def last_gap_h(self, temperature_c: Floats, hours: Floats) -> Floats:
        if self.last_gap_from is None:
            return super().last_gap_h(temperature_c, hours)
        return np.abs(hours[:, -1] - self._at(temperature_c, np.array([self.last_gap_from]))[:, 0])


class LogTemperatureDevelopment(_Form):
    """Hours = exp(a + b·ln T), with one a and b for stage 1 alone, or lists with one for each stage."""

    form: Literal["log_temperature"]
    a: Coefficient | Annotated[list[Coefficient], PerStage]
    b: Coefficient | Annotated[list[Coefficient], PerStage]

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if np.size(self.b) not in (1, np.size(self.a)):
            raise ValueError("give one b for all stages, or one for each a")
        return self

    def hours(self, temperature_c: Floats) -> Floats:
        return np.asarray(np.exp(np.atleast_1d(self.a) + np.atleast_1d(self.b) * np.log(temperature_c)[:, None]))


class DevelopmentRow(Options):
    """The hours of every stage, from `min_c` up to but not including `max_c`."""

    hours: Annotated[list[Positive], PerStage]
    min_c: Celsius | None = None
    max_c: Celsius | None = None


class TableDevelopment(_Form):
    """Hours from a table: one row for any temperature, or adjoining bins in rising order."""

    form: Literal["table"]
    rows: Annotated[list[DevelopmentRow], Field(min_length=1, max_length=500)]

    @model_validator(mode="after")
    def _bins_adjoin(self) -> Self:
        for row in self.rows:
            if row.min_c is not None and row.max_c is not None and row.min_c >= row.max_c:
                raise ValueError(f"the bin from {row.min_c:g} to {row.max_c:g} °C is empty; put min_c below max_c")
        for colder, warmer in pairwise(self.rows):
            if len(colder.hours) != len(warmer.hours):
                raise ValueError("every row needs hours for the same number of stages")
            if colder.max_c is None or colder.max_c != warmer.min_c:
                raise ValueError("each row's max_c must be the next row's min_c; list adjoining bins from cold to warm")
        return self

    @property
    def needs_temperature(self) -> bool:
        return len(self.rows) > 1

    def hours(self, temperature_c: Floats) -> Floats:
        edges = np.array([row.min_c for row in self.rows[1:]], dtype=float)
        return np.array([row.hours for row in self.rows])[np.searchsorted(edges, temperature_c, side="right")]

    def outside_range(self, temperature_c: Floats) -> Bools:
        return super().outside_range(temperature_c) | _beyond(temperature_c, self.rows[0].min_c, self.rows[-1].max_c)


def _beyond(temperature_c: Floats, low: float | None, high: float | None) -> Bools:
    return (temperature_c < (-np.inf if low is None else low)) | (temperature_c > (np.inf if high is None else high))


DevelopmentModel = PowerDevelopment | LogTemperatureDevelopment | TableDevelopment


def _stage_one(a: float, b: float) -> LogTemperatureDevelopment:
    return LogTemperatureDevelopment(form="log_temperature", gives="end_age", a=a, b=b)


PresetName = Literal[
    "mackerel-lockwood", "mackerel-mendiola", "horse-mackerel-pipe", "snapper-mcglennon", "sprat-haslob"
]
_PRESETS: dict[PresetName, tuple[DevelopmentModel, str, str]] = {
    "mackerel-lockwood": (
        _stage_one(7.759, -1.614),
        "Atlantic mackerel: stage 1 ends at exp(7.759 − 1.614 ln T) h",
        "Lockwood et al. 1977, as coded by ICES WGMEGS and DFO",
    ),
    "mackerel-mendiola": (
        _stage_one(6.902, -1.313),
        "Atlantic mackerel: stage 1 ends at exp(6.902 − 1.313 ln T) h",
        "Mendiola et al. 2006, as coded by ICES WGMEGS and DFO",
    ),
    "horse-mackerel-pipe": (
        _stage_one(7.713, -1.608),
        "Horse mackerel: stage 1 ends at exp(7.713 − 1.608 ln T) h",
        "Pipe, as coded by ICES WGMEGS",
    ),
    "snapper-mcglennon": (
        PowerDevelopment(
            form="power",
            gives="mean_age",
            a=36.158,
            b=0.12,
            d=0.827,
            stages=[1.5, 3.5, 5.5, 7.5, 9, 10.5, 12.5, 14.5, 16],
            last_gap_from=15,
        ),
        "Snapper: nine merged stages, of mean age 36.158·exp(−0.12 T)·s^0.827 h",
        "McGlennon, as coded in the R package DEPM",
    ),
    "sprat-haslob": (
        PowerDevelopment(form="power", gives="end_age", a=5.58 * 24, b=0.1153, d=0.87, stages=4),
        "Baltic sprat: four stages, ending at 5.58·exp(−0.1153 T)·s^0.87 days",
        "Haslob et al. 2012, equation 2, whose misprinted 0.012 we refitted to its Tables 1 and 4",
    ),
}
PRESETS = tuple(Preset(name=name, description=what, source=source) for name, (_, what, source) in _PRESETS.items())


class PresetDevelopment(Options):
    """A published model, by name."""

    preset: PresetName

    @property
    def model(self) -> DevelopmentModel:
        return _PRESETS[self.preset][0]


def _form(value: Any) -> str | None:
    keys = value if isinstance(value, dict) else getattr(value, "__dict__", {})
    return "by-name" if "preset" in keys else keys.get("form") if isinstance(keys.get("form"), str) else None


Development = Annotated[
    Annotated[PresetDevelopment, Tag("by-name")]
    | Annotated[PowerDevelopment, Tag("power")]
    | Annotated[LogTemperatureDevelopment, Tag("log_temperature")]
    | Annotated[TableDevelopment, Tag("table")],
    Discriminator(
        _form,
        custom_error_type="development_form",
        custom_error_message="give a `preset`, or a `form` of power, log_temperature or table",
    ),
]
"""The option. Its `.model.ages(temperature_c)` gives the stages' ages."""
