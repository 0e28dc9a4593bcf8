"""Typed text is bounded before any work is done on it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import InputError
from solvers.catalog import SCENARIOS
from solvers.files.scenarios import MOST_LINK_VALUES, scenario_from_link
from solvers.scenarios.inputs import Data, Number, Numbers, Rows

ANY_NUMBER = Number(-1e300, 1e300)


def test_a_link_with_an_endless_number_keeps_its_other_values():
    query = {"snr_db": "1" * 30_000 + "x", "inr_db": "7"}
    scenario, _, complaints = scenario_from_link("selection", query)
    assert scenario.inr_db == 7
    assert len(complaints) == 1
    assert complaints[0].endswith("is 30,001 characters long; the limit is 100.")


def test_a_link_of_countless_names_is_read_only_so_far():
    query = {"inr_db": "7"} | {f"n{index}": "" for index in range(9000)}
    scenario, _, complaints = scenario_from_link("selection", query)
    assert scenario.inr_db == 7
    assert len(complaints) == MOST_LINK_VALUES
    assert all(len(kind.inputs()) < MOST_LINK_VALUES for kind in SCENARIOS.values())


@pytest.mark.parametrize("page", SCENARIOS)
@pytest.mark.parametrize("unit", ["1", "1,", "1_"])
def test_every_input_refuses_the_longest_link_by_its_size(page, unit):
    text = unit * (60_000 // len(unit))
    for declared in SCENARIOS[page].inputs().values():
        if not isinstance(declared, Data):
            with pytest.raises(InputError, match=r"the limit is|^Row 1 of") as refusal:
                declared.parse(declared.label, text)
            assert len(str(refusal.value)) < 300


@given(st.floats(allow_nan=False))
def test_full_lists_and_tables_of_any_number_fit(value):
    numbers = Numbers(ANY_NUMBER, most=3)
    assert numbers.parse("A list", numbers.text([value] * 3)) == [value] * 3
    rows = Rows({"a": ANY_NUMBER, "b": ANY_NUMBER}, blank=(0, 0), most=3)
    assert rows.parse("A table", rows.text([[value] * 2] * 3)) == [[value] * 2] * 3


@pytest.mark.parametrize(("text", "value"), [("0,125", 0.125), ("1,25", 1.25), ("10,1250", 10.125)])
def test_a_comma_is_a_decimal_point_where_it_can_be_nothing_else(text, value):
    assert ANY_NUMBER.parse("Gain", text) == value


@pytest.mark.parametrize("text", ["1,000", "100,125", "-120,500"])
def test_a_comma_that_may_mark_thousands_is_refused(text):
    with pytest.raises(InputError, match="give a number"):
        ANY_NUMBER.parse("Gain", text)
