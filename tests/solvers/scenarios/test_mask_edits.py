"""A mask's rows have names, and stay plain tuples in links, files and scripts."""

import ast
import json
import pickle
import pprint

from hypothesis import given
from hypothesis import strategies as st

from solvers.scenarios import mask_edits
from solvers.thinning import ThinningScenario

NOTCHED = ThinningScenario.from_preset("example4").mask


def test_rows_have_names_and_are_written_as_plain_tuples():
    (cone,) = cones = ThinningScenario(cones=[[5, 20, -30, None, 10, 40]]).cones
    assert (cone.start, cone.stop, cone.upper_db, cone.lower_db) == (5, 20, -30, None)
    assert cone.centre == (10, 40) and not cone.follows_look
    assert ast.literal_eval(pprint.pformat(cones)) == ((5, 20, -30, None, 10, 40),)
    assert json.dumps(cones) == "[[5.0, 20.0, -30.0, null, 10.0, 40.0]]"
    assert pickle.loads(pickle.dumps(cones))[0].stop == 20


@given(st.integers(1, 12), st.integers(0, 40), st.integers(1, 30), st.integers(-50, -10))
def test_each_edit_sets_its_own_figure_and_leaves_the_others(gap, width, tenths_db, level_db):
    table = mask_edits.with_transition_width(NOTCHED, gap)
    table = mask_edits.with_main_lobe_width(table, width, rings=False)
    table = mask_edits.with_ripple(table, tenths_db / 10)
    table = mask_edits.with_side_level(table, level_db)
    edge = width / 2 + gap
    assert table == (
        (-width / 2, width / 2, 0, -tenths_db / 10),
        (-90, -edge, level_db, None),
        (edge, 90, level_db, None),
        (40, 50, level_db - 20, None),
    )
    assert mask_edits.transition_width(table) == gap
    assert mask_edits.ripple_db(table) == (tenths_db / 10 if width else None)
