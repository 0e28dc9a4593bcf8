"""The way from a plot's description to HoloViews, and on to a page or a file."""

import re

import holoviews as hv
import numpy as np
import pytest

import dashboard
from dashboard.pages import PAGES
from dashboard.plots.model import TEXT_MARKS, Axis, Handle, Plot, image, trace
from dashboard.plots.render.columns import source_columns
from dashboard.plots.render.live import LiveFigure
from dashboard.plots.render.overlay import overlay
from dashboard.plots.render.printing import picture_bytes
from dashboard.plots.style import LIGHT
from solvers import InputError, solve

X = [0.0, 1.0, 3.0]
TRACES = [
    *(trace(mark, "paper", "A", X, [2, 1, 5]) for mark in ("line", "thin", "dashed", "dotted")),
    *(
        trace(mark, "good", "B", X, [2, 1, 5], size=[0, 0.5, 1])
        for mark in ("dots", "rings", "crosses", "squares", "triangles")
    ),
    trace("band", "recommended", "C", X, [2, 3, 5], low=[0, 1, 1]),
    trace("rules", "bad", "D", X),
    *(trace(mark, "muted", "", X, [2, 1, 5], note=["a", "b", "c"]) for mark in TEXT_MARKS),
    image((0, 3), (-1, 5), np.arange(6.0).reshape(2, 3)),
]


def plot_of(*traces, **more):
    colour = Axis("dB", (0, 5)) if any(one.mark == "image" for one in traces) else None
    return Plot("Title {x}", Axis("x", (0, 3)), Axis("y", (-1, 5)), traces, colour=colour, **more)


@pytest.mark.parametrize("one", TRACES, ids=lambda one: one.mark)
def test_a_live_frame_fills_a_source_as_holoviews_would(one):
    (rendered,) = hv.render(overlay(plot_of(one)), backend="bokeh").renderers
    (live,) = LiveFigure("plot", plot_of(one), LIGHT).figure.renderers
    assert type(live.glyph) is type(rendered.glyph)
    ours = source_columns(one, LIGHT)
    fields = [
        getattr(live.glyph, name)
        for name in ("x", "y", "size", "text", "image", "dw", "dh")
        if hasattr(live.glyph, name)
    ]
    for field in fields:
        name = getattr(field, "field", field)
        np.testing.assert_array_equal(ours[name], rendered.data_source.data[name])


def test_a_frame_sends_only_what_changed_and_hides_what_has_gone():
    line = trace("line", "paper", "", X, [2, 1, 5])
    live = LiveFigure("plot", plot_of(line, TRACES[4]), LIGHT)
    outbox = {}
    live.draw(plot_of(trace("line", "paper", "", X, [4, 4, 4])), outbox)
    layers = {layer.name: layer for layer in live.figure.renderers}
    assert list(outbox) == [layers["paper line"].data_source.id]
    assert {name: list(values) for name, values in outbox.popitem()[1].items()} == {"y": [4, 4, 4]}
    assert not layers["good dots"].visible


def test_two_users_share_no_model():
    first, second = (LiveFigure("plot", plot_of(*TRACES), LIGHT).figure for _ in range(2))
    assert len(first.references()) > 50 and not first.references() & second.references()


def test_a_printed_plot_has_its_title_and_whole_legend_and_no_handles():
    handle = Handle(1, 1, "x", "look_deg", (), 0, 3, 1, "A handle")
    plain = picture_bytes(plot_of(*TRACES), "svg").decode()
    handled = picture_bytes(plot_of(*TRACES, handles=[handle], tip="Click"), "svg").decode()
    noted = picture_bytes(plot_of(*TRACES, notes=["It stopped.", ""]), "svg").decode()
    assert ">It stopped.</text>" in noted
    texts = re.findall(r">([^<>]+)</text>", handled)
    assert {"Title {x}", "A", "B", "C", "D", "Gain (dB)"} <= set(texts) and "Click" not in texts
    assert handled.count("<path") == plain.count("<path")


@pytest.mark.parametrize("name", PAGES)
def test_each_plot_of_a_page_is_a_holoviews_object_with_the_designs_numbers(name):
    outcome = solve(PAGES[name].kind.from_preset())
    for plot_name, described in PAGES[name].plots(outcome).items():
        drawing = dashboard.plot(outcome, plot_name)
        assert "click" not in described.title
        assert hv.render(drawing, backend="bokeh").title.text == described.title
    curves = {
        curve.label: curve for curve in dashboard.plot(outcome, "sinr") if type(curve) is hv.Curve
    }
    traces = PAGES[name].plots(outcome)["sinr"].traces
    line = next(one for one in traces if (one.role, one.mark) == ("recommended", "line"))
    assert line.label == outcome.method_names["recommended"]
    np.testing.assert_array_equal(curves[line.label]["y"], line.columns["y"])


def test_a_wrong_name_lists_the_plots():
    with pytest.raises(InputError, match="beampattern, elements"):
        dashboard.plot(solve(PAGES["selection"].kind()), "pattern")
