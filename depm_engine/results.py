"""The parts that every method's result is made of."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ConfigDict, Field
from pydantic.json_schema import SkipJsonSchema

from depm_engine.schema import Model

Columns = dict[str, list[Any]]
"""A table of output, column by column."""


class Output(Model):
    """Something that we report. Every key is always present, with null for what is unknown."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True)


class Estimate(Output):
    """A quantity with its uncertainty. What is unknown is null."""

    value: float
    unit: str
    se: float | None = None
    """The standard error."""
    cv: float | None = None
    """The standard error over the value."""
    low: float | None = None
    """The lower 95% limit."""
    high: float | None = None
    """The upper 95% limit."""


class Notice(Output):
    """A warning: something that the reader of a result should weigh."""

    code: str
    """A fixed name for this kind of warning, for programs."""
    message: str
    """What was found, and what to do about it."""


class Result(Output):
    """What every method returns. Each adds its own figures and `diagnostics`."""

    warnings: list[Notice]
    tables: SkipJsonSchema[dict[str, Columns]] = Field(default_factory=dict, exclude=True, repr=False)
    """Bulky output such as bootstrap draws. It is not part of the result's JSON, and is served apart."""


def columns(**arrays: ArrayLike | list[Any]) -> Columns:
    """A table of output from arrays of one length, with null in place of NaN and infinity."""

    def cells(values: ArrayLike | list[Any]) -> list[Any]:
        array = np.array(values, dtype=object) if _is_text(values) else np.asarray(values)
        if array.dtype.kind == "f" and not np.isfinite(array).all():
            array = np.where(np.isfinite(array), array.astype(object), np.array(None))
        return list(array.tolist())

    return {name: cells(values) for name, values in arrays.items()}


def _is_text(values: object) -> bool:
    # numpy would pad every string to the length of the longest.
    return isinstance(values, list) and any(isinstance(value, str) for value in values)
