"""The record of a tab's work: what it offers, what the browser keeps, and what comes back."""

import json
from dataclasses import replace
from urllib.parse import parse_qsl

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.links import followed, link_to, loaded_names, read_link, revisited
from dashboard.live.work import Inputs, StudyRun, Work, are_same
from dashboard.memory import Memory
from dashboard.pages import PAGES
from dashboard.storage import MOST_CHARACTERS, read_record
from solvers.catalog import SCENARIOS
from solvers.files.scenarios import scenario_text
from solvers.scenarios.sending import with_array, with_positions
from solvers.scenarios.studying.studies import Point

POSITIONS_M = np.random.default_rng(1).uniform(-0.1, 0.1, (7, 3))
SELECTION = SCENARIOS["selection"]


def inputs(scenario):
    return Inputs(scenario, next(iter(scenario.presets)))


def work_on(*scenarios):
    """Each is one step."""
    work = Work(inputs(scenarios[0]))
    for scenario in scenarios[1:]:
        work = work.moved_to(inputs(scenario), work.pin)
    return work


def remembering(*works):
    memory = Memory()
    memory.restore({})
    for work in works:
        memory.note(work)
    return memory


def busy_work(page):
    opening = SCENARIOS[page].from_preset()
    loaded = with_positions(opening, POSITIONS_M)
    work = work_on(opening, loaded, loaded.copy(seed=1), loaded.copy(seed=2)).undo()
    run = StudyRun(
        inputs(loaded), inputs(opening), 3, 2, 9, (Point("a", 1, 0.1), Point("a", 2, -np.inf))
    )
    return replace(work, pin=inputs(opening), studies={"any key": run})


def address_of(work):
    link = dict(parse_qsl(link_to(work.present).query, keep_blank_values=True))
    return read_link(PAGES[link["page"]], link | {"loaded": loaded_names(work.inputs.scenario)})


def test_a_frequency_given_later_to_a_microphone_array_is_offered_with_it():
    memory = remembering(work_on(with_positions(SCENARIOS["broadband"].from_preset(), POSITIONS_M)))
    narrowband = with_array(SELECTION.from_preset(), memory.record.array)
    memory.note(work_on(narrowband))
    memory.note(work_on(narrowband.copy(frequency_hz=1500)))
    assert with_array(SCENARIOS["robust"].from_preset(), memory.record.array).frequency_hz == 1500


def test_using_an_array_on_the_broadband_page_does_not_lose_its_elements():
    own = SELECTION.from_preset(element_pattern="cardioid")
    memory = remembering(work_on(with_positions(own, POSITIONS_M)))
    memory.note(work_on(with_array(SCENARIOS["broadband"].from_preset(), memory.record.array)))
    assert memory.record.array.element_pattern == "cardioid"


def test_all_pages_come_back_whole_and_share_one_copy_of_their_table():
    memory = remembering(*map(busy_work, SCENARIOS))
    memory.record.choices["figures"] = "open"
    texts = memory.changes()
    record, lost = read_record(texts)
    assert lost == [] and record.choices == {"figures": "open"}
    assert np.array_equal(record.array.positions_m, POSITIONS_M)
    assert sum(key.startswith("table") for key in texts) == 1
    for page, before in memory.record.pages.items():
        after = record.pages[page]
        for move in (lambda work: work, Work.undo, Work.redo, lambda work: work.undo().undo()):
            assert are_same(move(after).inputs, move(before).inputs)
            assert are_same(move(after).pin, move(before).pin)
        assert after.studies["any key"][2:] == before.studies["any key"][2:]


def test_a_drag_sends_only_the_present_inputs():
    memory = remembering(work := busy_work("robust"))
    memory.changes()
    assert memory.changes() == {}
    memory.note(replace(work, inputs=inputs(work.inputs.scenario.copy(snr_db=3))))
    assert list(memory.changes()) == ["robust"]


@pytest.mark.parametrize("samples", [60_000, 150_000])
def test_a_recording_that_does_not_fit_is_named_before_and_after_and_the_rest_is_kept(samples):
    loaded = with_positions(SCENARIOS["broadband"].from_preset(seed=4), POSITIONS_M)
    recording = np.random.default_rng(0).normal(size=(samples, 7))
    memory = remembering(work_on(loaded, loaded.copy(recording=recording)))
    texts = memory.changes()
    record, lost = read_record(texts)
    assert memory.unkept == lost == ["Recording in the inputs of Broadband"]
    assert sum(map(len, texts.values())) < MOST_CHARACTERS
    assert not record.pages["broadband"].inputs.scenario.differences(loaded)


def test_what_the_last_release_left_in_a_tab_comes_back_and_is_cleared():
    loaded = with_positions(SELECTION.from_preset(snr_db=4), POSITIONS_M)
    memory = Memory()
    assert memory.restore({"uploads": json.dumps([scenario_text(loaded)] * 2)}) == []
    assert not memory.record.pages["selection"].inputs.scenario.differences(loaded)
    assert memory.record.array.array_size() == 7 and memory.changes()["uploads"] is None


KEPT = remembering(busy_work("selection"), work_on(SCENARIOS["robust"](snr_db=3))).changes()
ANY_JSON = st.recursive(
    st.none() | st.floats() | st.integers() | st.text(max_size=5) | st.just("page=robust"),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=5,
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.sampled_from(sorted(KEPT.keys() - {"robust"})), st.data())
def test_a_damaged_part_costs_only_itself(key, data):
    def damaged(value):
        if not isinstance(value, list | dict) or not value or data.draw(st.integers(0, 4)) == 0:
            return data.draw(ANY_JSON)
        place = data.draw(
            st.sampled_from(list(value if type(value) is dict else range(len(value))))
        )
        value[place] = damaged(value[place])
        return value

    memory = Memory()
    memory.restore(KEPT | {key: json.dumps(damaged(json.loads(KEPT[key])))})
    assert memory.record.pages["robust"].inputs.scenario.snr_db == 3
    assert all(page == work.inputs.scenario.page for page, work in memory.record.pages.items())
    memory.changes()


def test_a_part_that_cannot_be_read_is_named():
    assert read_record(KEPT | {"selection history": "[" * 10**5})[1] == ["Selection's Undo"]


def test_back_and_forward_find_the_uploads_and_the_pin_that_an_address_lacks():
    opening = SELECTION.from_preset()
    own = work_on(opening.copy(measured_covariance=np.eye(opening.elements)))
    own = replace(own, pin=inputs(with_positions(opening, POSITIONS_M)))
    experiment = own.moved_to(inputs(opening), None)
    back = revisited(experiment, address_of(own))
    assert back.present == own.present
    assert revisited(back, address_of(experiment)).present == experiment.present


def test_undo_leaves_a_pin_alone_unless_a_link_replaced_it():
    opening = SELECTION.from_preset()
    work = replace(work_on(opening, opening.copy(snr_db=1)), pin=inputs(opening.copy(snr_db=1)))
    assert work.undo().pin is work.pin
    linked = followed(work, address_of(work_on(opening.copy(snr_db=9))))
    assert linked.pin is None and linked.undo().present == linked.set_aside == work.present
