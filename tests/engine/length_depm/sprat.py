"""A simulated sprat survey, as totals and classes."""

from depm_engine import assess
from tests.engine import per_capita

OPTIONS = {"development": {"preset": "sprat-haslob"}, "bootstrap": {"replicates": 200}}
LINE = {"intercept": -1843, "slope": 277}
GIVEN = {"temperature_c": 5.04, "fecundity": LINE}
CLASSES = [
    {"length_cm": 8.5 + i, "frequency": n, "female_share": 0.3 + 0.07 * i, "mature_share": m, "spawning_fraction": s}
    for i, (n, m, s) in enumerate(
        zip(
            [20, 117, 430, 833, 833, 430, 117, 20],
            [0.05, 0.27, 0.73, 0.95, 0.99, 1, 1, 1],
            [0.22, 0.25, 0.27, 0.21, 0.24, 0.27, 0.28, 0.2],
            strict=True,
        )
    )
]


def totals(*eggs, **more):
    return [{"stage": stage, "eggs": each, **more} for stage, each in enumerate(eggs, start=1)]


TOTALS = totals(4.557e12, 1.531e12, 1.063e12, 0.652e12)


def _request(tables, options):
    """The case above, with changes. None takes a table or an option away."""
    data, options = {"stage_totals": TOTALS, "length_classes": CLASSES} | (tables or {}), OPTIONS | GIVEN | options
    return "length_depm", *({key: each for key, each in part.items() if each is not None} for part in (data, options))


def run(tables=None, **options):
    return assess(*_request(tables, options))


def refusal(tables=None, **options):
    return per_capita.refusal(*_request(tables, options))
