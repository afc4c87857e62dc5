"""The tables behind the paper's figures."""

from collections.abc import Sequence

import numpy as np

from depm_engine.methods.relative_egg_production.account import Account
from depm_engine.methods.relative_egg_production.fecundity import OvaryFit
from depm_engine.methods.relative_egg_production.tables import Ovary
from depm_engine.results import Columns, columns
from depm_engine.schema import Floats
from depm_engine.stats.series import draws_table, join_rows
from depm_engine.tables.table import Table


def model_tables(accounts: Sequence[Account], exponents: Floats) -> dict[str, Columns]:
    catch, depths, fishing = [], [], []
    for account in accounts:
        study, theta = account.study, account.fit.theta
        presence = account.fit.presence / study.fishing
        availability = presence.sum(axis=1)
        for fit, assumed, share in zip(account.fit.bands, study.fishing, presence.T / availability, strict=True):
            keys = {"assessment": account.assessment.name, "depth_band": fit.band.name}
            order = np.argsort(fit.band.years)
            years = fit.band.years[order]
            fishing.append({**keys, "year": years, "fishing": fit.fishing[order] * assumed})
            relative = availability / availability[study.reference]
            depths.append({**keys, "length_cm": study.lengths, "time_share": share, "availability": relative})
            for length, y, mu in zip(study.lengths, fit.band.catch[:, order], fit.expected[:, order], strict=True):
                residual = (y - mu) / np.sqrt(np.where(mu > 0, mu + mu**2 / theta, np.nan))
                cells = {"year": years, "count": y.astype(int), "expected": mu, "pearson_residual": residual}
                catch.append({**keys, "length_cm": length, **cells})
    draws = {
        column: np.hstack([account.draws[name] for account in accounts])
        for column, name in (("series", "series"), ("lengths", "eggs_per_capita"))
    }
    return {
        "catch": join_rows(catch),
        "depths": join_rows(depths),
        "fishing": join_rows(fishing),
        "draws": draws_table({"fecundity_exponent": exponents, **draws}),
    }


def ovary_table(ovaries: Table[Ovary], fit: OvaryFit) -> Columns:
    states = [fish.state for fish in ovaries]
    return columns(
        length_cm=ovaries.floats("length_cm"), state=states, ovary_weight_g=fit.weight_g, fitted_g=fit.fitted_g
    )
