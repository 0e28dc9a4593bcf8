"""The thinning page's tasks, as a user meets them."""

from tests.browser.checking import assert_shows


def test_equal_amplitudes_follow_the_count_and_the_edges_handle(window):
    window.open("page=thinning&preset=equal&elements=24&main_lobe_u=0.11")
    window.type("count", "18")
    window.drag_on("beampattern", (0.11, 6), (0.2, 6))
    scenario = window.release().scenario()
    assert scenario.count == 18 and 0.17 < scenario.main_lobe_u < 0.23
    assert_shows(window, scenario)
    assert not window.find(".control-sparsity:visible").count()


def test_free_positions_draw_the_placed_elements(window):
    mask = "0,0,0,0_-90,-20,-20,_20,90,-20,"
    window.open(f"page=thinning&preset=equal&elements=8&main_lobe_u=0.3&mask={mask}")
    window.choose("task", "free")
    outcome = assert_shows(window, window.scenario())
    drawn = window.layers("elements")["recommended dots"]["x"]
    assert len(drawn) == len(outcome.designs["recommended"].positions_wl) < 8
