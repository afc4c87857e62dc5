"""What a method adds to the report that every method gets."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from depm_io.drawing.plot import Plot
from depm_io.findings import Findings, Json


@dataclass(frozen=True)
class Opening:
    """The first thing that a reader sees."""

    label: str
    estimate: Json | None
    text: str = ""
    """What the estimate rests on and how far to trust it, in plain words; or why there is none."""


@dataclass(frozen=True)
class Presentation:
    opening: Callable[[Findings], Opening]
    plots: Callable[[Findings], Iterable[Plot]]
    """Describes the figures that these findings allow. It must be quick: the drawing comes later."""
    methods: Callable[[Findings], Iterable[str]]
    """Paragraphs that say what was done, from the options that were used."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """Words for those of the result's keys that do not read well as they are: by `key`, or by `parent.key`."""
    drawn_only: frozenset[str] = frozenset()
    """Keys of the result that a figure shows better than a table would."""
