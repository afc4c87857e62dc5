import io
import zipfile
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from depm_engine import InvalidInputError
from depm_io.records.agreement import compare
from depm_io.records.bundle import read_member
from depm_io.records.changes import row_changes

tables = st.lists(st.fixed_dictionaries({"haul": st.sampled_from("ab"), "weight_g": st.integers(1, 3)}), max_size=12)


@settings(max_examples=100, derandomize=True)
@given(tables, tables)
def test_the_listed_changes_turn_one_table_into_the_other(before, after):
    found = row_changes(dict(enumerate(before, 2)), dict(enumerate(after, 2)), ())
    rows = dict(enumerate(before, 2))
    for index, change in enumerate(found.rows):
        was = rows.pop(change.row_before, {})
        if change.change != "removed":
            rows[-index] = was | change.after

    def bag(table):
        return Counter((row["haul"], row["weight_g"]) for row in table)

    assert bag(rows.values()) == bag(after)
    assert found.changed + found.removed == (bag(before) - bag(after)).total()


@pytest.mark.parametrize(
    ("rerun", "agrees", "identical"),
    [
        ({"a": [{"value": 1.0, "se": None, "newer": 3}], "warnings": ["reworded"]}, True, True),
        ({"a": [{"value": 1.0 + 1e-9, "se": None}]}, True, False),
        ({"a": [{"value": 1.0 + 1e-5, "se": None}]}, False, False),
        ({"a": [{"value": 1.0, "se": 0.1}]}, False, False),
        ({"a": []}, False, False),
        ({}, False, False),
    ],
)
def test_agreement(rerun, agrees, identical):
    found = compare({"a": [{"value": 1.0, "se": None}], "warnings": ["old"]}, rerun)
    assert (found.agrees, found.identical, not found.differences) == (agrees, identical, agrees)


def test_a_zip_that_is_no_bundle_is_refused_in_words():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("other.txt", "text")
    for damaged in (content.getvalue(), content.getvalue()[:30]):
        with pytest.raises(InvalidInputError, match="no sound bundle"):
            read_member(damaged, "request.json")
