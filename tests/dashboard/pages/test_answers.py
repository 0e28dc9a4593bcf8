"""Each task's answer: its wording once, that a miss comes first, and how a page opens."""

from dataclasses import replace
from types import SimpleNamespace
from urllib.parse import parse_qsl

import numpy as np
import pytest

from dashboard.links import link_to, read_link
from dashboard.pages import PAGES, view_of
from dashboard.plots.labels import degrees, rounded
from dashboard.sidebar import preset_groups
from dashboard.widgets.results import better_role, key_figures
from solvers import solve
from solvers.scenarios.metrics import Metric
from tests.solvers.thinning.dense import shorten_searches

LINE = {"geometry": "line", "elements": 16, "seed": 91}
PENCIL = ((0, 0, 0, 0), (-90, -14, -20, None), (14, 90, -20, None))
TOO_NARROW = ((0, 0, 0, 0), (-90, -3, -30, None), (3, 90, -30, None))


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    shorten_searches(monkeypatch)


def view(page, preset=None, **changes):
    return view_of(solve(PAGES[page].from_preset(preset).copy(**changes)))


def metrics(shown):
    return (shown.outcome.designs[role].metrics for role in ("paper", "recommended"))


def sinr_lead(shown):
    theirs, ours = metrics(shown)
    name, rival = (shown.outcome.method_names[role] for role in ("recommended", "paper"))
    gap_db = round(ours["sinr_db"], 2) - round(theirs["sinr_db"], 2)
    return f"{name} has {gap_db:.2f} dB more SINR than {rival}."


def test_selection_opens_without_a_grating_lobe_and_the_price_switches_sensors_off():
    shown = view("selection")
    assert shown.answer == f"In this simulation, with 11 of 16 sensors, {sinr_lead(shown)}"
    assert shown.warnings == [] and all(one["peak_lobe_db"] < -9 for one in metrics(shown))
    counts = [next(metrics(view("selection", sparsity=price)))["sensors"] for price in (0.003, 0.1)]
    assert counts[0] > 11 > counts[1]


def test_adaptive_opens_on_a_fault_that_only_one_design_finds():
    shown = view("adaptive")
    working = "10 of 12 sensors working at snapshot 500"
    assert shown.answer == f"In this simulation, with {working}, {sinr_lead(shown)}"
    assert shown.warnings == [] and [one["misjudged"] for one in metrics(shown)] == [1, 0]
    ours = shown.outcome.designs["recommended"]
    wrong = {
        **shown.outcome.designs,
        "recommended": replace(ours, metrics={**ours.metrics, "misjudged": 2}),
    }
    assert " misjudges 2 " in view_of(replace(shown.outcome, designs=wrong)).answer.split(".")[0]


def test_robust_opens_where_the_errors_undo_a_nominal_design():
    shown = view("robust")
    ours, nominal = (shown.outcome.designs[role].metrics for role in ("recommended", "other0"))
    assert shown.answer == (
        f"Yes. Interior point holds them to −{-ours['side_lobe_db']:.2f} dB over the mask's "
        "sectors, for any errors within the bounds. A design that ignores the errors can miss the "
        f"mask by {nominal['excess_db']:.2f} dB."
    )
    assert shown.missing == ["other0"] and nominal["yield"] < 0.8
    assert view("robust", amplitude_error=0).missing == []


def test_a_robust_miss_comes_first_and_so_does_that_of_the_users_own_weights():
    assert view("robust", amplitude_error=0.4).answer.startswith("Not always: Interior point can")
    own = view("robust", method="own", own_weights=np.ones((16, 1)))
    assert own.missing[0] == "paper" and own.answer.startswith("Not always: your weights can miss")


def test_broadband_states_its_lead_and_that_it_has_a_price():
    shown = view("broadband")
    theirs, ours = metrics(shown)
    assert ours["wng_db"] < theirs["wng_db"]
    assert shown.answer == (
        f"With {ours['zeros']:.0f} of 140 taps left out, in this model of the array, Minimax leaks "
        f"{theirs['stopband_db'] - ours['stopband_db']:.1f} dB less than ADMM in the stop bands, "
        "but is behind on other figures."
    )


def test_a_speech_beam_states_its_directivity_or_first_its_miss():
    shown = view("broadband", "speech_laptop")
    assert shown.answer == (
        "With 2 taps, in this model of the array, Sparse directive hears the talker "
        f"{list(metrics(shown))[1]['directivity_db']:.1f} dB better than noise from all round."
    )
    deaf = view("broadband", "speech_laptop", multiplications=1, wng_floor_db=2)
    assert "recommended" in deaf.missing
    assert deaf.answer.startswith("Sparse directive misses the limits.")


def test_thinning_counts_the_elements_and_bolds_only_a_saving_that_meets_the_mask():
    shown = view("thinning", **LINE, mask=PENCIL)
    theirs, ours = metrics(shown)
    assert shown.answer == (
        f"{ours['elements']:.0f} of 16 meet the mask, with the beam unsteered and without errors. "
        f"FISTA needs {theirs['elements']:.0f}."
    )
    count = shown.figures[0]
    assert ours["elements"] < theirs["elements"]
    assert better_role(count, shown.outcome.designs) == "recommended"
    assert better_role(count, shown.outcome.designs, missing=["recommended"]) is None


def test_thinning_says_first_that_it_found_no_design():
    shown = view("thinning", **LINE, mask=TOO_NARROW)
    assert shown.answer.startswith("No design was found")
    table = key_figures(shown.outcome, shown.figures, missing=shown.missing)
    assert table.count("dB over") == 2 and ">met<" not in table


@pytest.mark.parametrize("name", PAGES)
def test_the_menu_has_every_listed_preset_once_in_short_groups(name):
    groups = preset_groups(PAGES[name], PAGES[name].opening).values()
    listed = [key for key, one in PAGES[name].kind.presets.items() if one.listed]
    assert sorted(key for group in groups for key in group) == sorted(listed)
    assert len(groups) > 1 and all(groups)


@pytest.mark.parametrize(
    ("query", "preset", "pattern_view"),
    [
        ("", "simple", "polar"),
        ("snr_db=3", "teaching", "polar"),
        ("preset=example3", "example3", "polar"),
        ("preset=example3&pattern_view=cut", "example3", "cut"),
        ("preset=circle&pattern_view=cut", "circle", "cut"),
    ],
)
def test_only_a_bare_link_opens_the_new_scene_and_a_link_keeps_its_view(
    query, preset, pattern_view
):
    step = read_link(PAGES["selection"], dict(parse_qsl(query))).step
    assert (step.inputs.preset, step.inputs.scenario.pattern_view) == (preset, pattern_view)
    again = read_link(PAGES["selection"], dict(parse_qsl(link_to(step).query))).step
    assert not again.inputs.scenario.differences(step.inputs.scenario)


def test_numbers_in_words_have_no_exponent_and_no_stray_digits():
    assert [rounded(8.3e6, 2), rounded(0.0575546), rounded(-2e-5)] == [
        "8,300,000",
        "0.0576",
        "−0.00002",
    ]
    assert [degrees(-49.99), degrees(-0.01), degrees(22.5)] == ["−50°", "0°", "22.5°"]


def test_a_lead_in_yield_counts_only_beyond_the_scatter_of_the_draws():
    def winner(lead):
        shares = {"paper": 0.9, "recommended": 0.9 + lead}
        designs = {
            role: SimpleNamespace(metrics={"yield": share, "yield_error": 0.004})
            for role, share in shares.items()
        }
        return better_role(Metric("yield", "Yield", "", ".1%", "", "higher"), designs)

    assert (winner(0.005), winner(0.02)) == (None, "recommended")
