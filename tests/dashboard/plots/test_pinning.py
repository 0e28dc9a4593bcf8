"""Pinned designs show on every view that can hold them, at their true values."""

from dataclasses import replace

import numpy as np
import pytest

from dashboard.plots.elements import element_plots
from dashboard.plots.model import Axis, Plot, trace
from dashboard.plots.pinning import with_pinned, with_room_of
from dashboard.plots.polar import polar_plot
from dashboard.plots.style import LIGHT
from solvers.geometry import line, rectangle


def cut(floor_db):
    curve = trace("line", "paper", "ADMM", [0, 90], [0, -20])
    return Plot("", Axis("Azimuth (°)", (-93, 93)), Axis("Gain (dB)", (floor_db, 10)), [curve])


def pins(plot):
    return [layer for layer in plot.traces if layer.role.startswith("pinned")]


@pytest.mark.parametrize("pinned", [cut(-40), polar_plot(cut(-40))])
def test_a_pin_takes_the_form_and_the_scale_of_the_present_view(pinned):
    (straight,) = pins(with_pinned(cut(-80), pinned))
    assert (straight.label, list(straight.columns["y"])) == ("Pinned: ADMM", [0, -20])
    (round_one,) = pins(with_pinned(polar_plot(cut(-80)), pinned))
    assert round_one.columns["x"] == pytest.approx([0, 0.75])  # 20 dB down, of 80


def test_axes_that_mean_something_else_take_no_pin():
    assert not pins(with_pinned(cut(-40), replace(cut(-40), x=Axis("u", (-1, 1)))))


@pytest.mark.parametrize("layout", [line, lambda size: rectangle(size, 2)])
def test_an_element_map_shows_all_of_a_larger_pinned_design(layout):
    def drawn(size):
        positions = layout(size)
        weights = np.zeros(len(positions))
        weights[[0, -1]] = 1
        return element_plots(positions, {"paper": weights}, {"paper": "ADMM"}, "")["elements"]

    plot = with_pinned(drawn(4), drawn(8))
    (pin,) = pins(plot)
    assert pin.mark == "triangles"
    assert list(pin.columns["x"]) == list(layout(8)[[0, -1], 0])
    assert plot.x.limits[0] < pin.columns["x"].min() < pin.columns["x"].max() < plot.x.limits[1]


def test_no_other_line_has_the_dashes_of_a_pin():
    roles = ["paper", "recommended", "limit", *(f"other{number}" for number in range(6))]
    others = {
        LIGHT.stroke(mark, role).dash
        for role in roles
        for mark in ("line", "thin", "dashed", "dotted", "rules")
    }
    (pin,) = pins(with_pinned(cut(-40), cut(-40)))
    assert LIGHT.stroke(pin.mark, pin.role).dash not in others


def test_an_unfinished_plot_keeps_the_shown_axes_only_where_they_hold_it():
    def plot(x_limits, y_limits, label="Round"):
        return Plot("", Axis(label, x_limits), Axis("dB", y_limits), [])

    shown = plot((0, 100), (0, 20))
    assert with_room_of(plot((0, 25), (5, 30)), shown) == plot((0, 100), (5, 30))
    for own in (plot((0, 25), (0, 10), "Snapshot"), plot(None, None)):
        assert with_room_of(own, shown) == own
