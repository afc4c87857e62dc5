"""The fish of each haul. Hauls differ in sex ratio, spawning fraction, weight and fecundity."""

from typing import Any

import numpy as np

from depm_engine.simulation.noise import factors, shares
from depm_engine.simulation.world import Adults, Sampling

_GONAD_FREE_SHARE = 0.95


def sample_adults(adults: Adults, sampling: Sampling, hauls: int, rng: np.random.Generator) -> list[dict[str, Any]]:
    """The rows of an `adults` table."""
    female_share = shares(rng, adults.sex_ratio, adults.haul_sex_ratio_cv, hauls)
    spawning_fraction = shares(rng, adults.spawners, adults.haul_spawning_fraction_cv, hauls) / adults.follicle_days
    mean_weight_g = adults.weight_g * factors(rng, adults.haul_weight_cv, hauls)
    eggs_per_g = adults.eggs_per_g * factors(rng, adults.haul_fecundity_cv, hauls)

    def fish(haul: int, number: int, *, random: bool) -> list[dict[str, Any]]:
        shared = {"haul": f"H{haul + 1}", "mature": True, "random": random}
        return [
            shared | {"weight_g": weight, "gonad_free_weight_g": _GONAD_FREE_SHARE * weight}
            for weight in (mean_weight_g[haul] * factors(rng, adults.weight_cv, number)).tolist()
        ]

    rows: list[dict[str, Any]] = []
    for haul in range(hauls):
        females = rng.binomial(sampling.fish_per_haul, female_share[haul])
        rows += [male | {"sex": "M"} for male in fish(haul, sampling.fish_per_haul - females, random=True)]
        # Each day's spawners take a stretch of the unit interval as long as the haul's spawning fraction.
        days = rng.random(females) / max(spawning_fraction[haul], 1e-12)
        for female, day in zip(fish(haul, females, random=True), days.tolist(), strict=True):
            rows.append(female | {"sex": "F", "pof_day": int(day) if day < adults.follicle_days else "none"})
        batches = eggs_per_g[haul] * factors(rng, adults.fecundity_cv, sampling.fecundities_per_haul)
        for female, per_g in zip(fish(haul, len(batches), random=False), batches.tolist(), strict=True):
            rows.append(female | {"sex": "F", "hydrated": True, "batch_fecundity": per_g * female["weight_g"]})
    return rows
