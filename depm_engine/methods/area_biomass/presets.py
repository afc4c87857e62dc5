"""Published relationships, in km² and t."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from depm_engine.eggs.area import AreaOptions
from depm_engine.method import Preset
from depm_engine.methods.area_biomass.forms import FormName, make_form
from depm_engine.methods.area_biomass.relation import Relation

SOURCE = "Zenitani and Yamada (2000), The relation between spawning area and biomass of Japanese pilchard"
PresetName = Literal["pilchard-zenitani-a1", "pilchard-zenitani-a2", "sardine-ward"]
Eggs = Literal["early", "any"]

DEGREE_SQUARES = AreaOptions(kind="squares", square_deg=1, clip_land=False)
_PILCHARD_YEARS = 18


@dataclass(frozen=True)
class Published:
    description: str
    source: str
    form: FormName
    u: tuple[float, ...]
    eggs: Eggs
    area: AreaOptions
    years: float = np.inf
    residual_sd: float | None = None
    area_range_km2: tuple[float, float] | None = None

    def relation(self, residual_sd: float | None) -> Relation:
        """The yearly data are not printed, so of the curve's error only that of its level is known."""
        return Relation(
            make_form(self.form),
            np.array(self.u),
            residual_sd or self.residual_sd,
            self.years - len(self.u),
            lambda biomass: np.full(len(biomass), 1 / self.years),
            self.area_range_km2,
        )


def _pilchard(index: str, eggs: Eggs, u1: float, u2: float, aic: float, areas: tuple[float, float]) -> Published:
    """From relationship III as printed, in 10³ km² and 10³ t."""
    # AIC = n·[ln(2π·SS/n) + 1] + 2k. The paper does not say whether k counts the variance; 2 gives the larger scatter.
    sum_of_squares = _PILCHARD_YEARS * np.exp((aic - 4) / _PILCHARD_YEARS - 1) / (2 * np.pi)
    return Published(
        f"Japanese pilchard, Pacific coast, 1978 to 1995: {index} = {u1}·B^{u2} in 10³ km² and 10³ t, "
        f"by 1° squares with {eggs} eggs",
        SOURCE,
        "power",
        (u1 * 1000 ** (1 - u2), u2),
        eggs,
        DEGREE_SQUARES,
        _PILCHARD_YEARS,
        float(np.sqrt(sum_of_squares / (_PILCHARD_YEARS - 2))),
        areas,
    )


PUBLISHED: dict[PresetName, Published] = {
    "pilchard-zenitani-a1": _pilchard("A1", "early", 2.518, 0.4610, aic=4.2, areas=(38_000, 299_000)),
    "pilchard-zenitani-a2": _pilchard("A2", "any", 12.304, 0.3156, aic=0.9, areas=(82_000, 349_000)),
    "sardine-ward": Published(
        "Australian sardine, Southern stock: about 4.5 t for each km² of Voronoi cells with any eggs",
        "Ward et al. (2022)",
        "proportional",
        (1 / 4.5,),
        "any",
        AreaOptions(),
    ),
}
PRESETS = tuple(Preset(name=name, description=each.description, source=each.source) for name, each in PUBLISHED.items())
