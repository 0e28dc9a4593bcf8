"""A design as one HTML file that opens offline."""

from dataclasses import replace

from bokeh.embed import components
from bokeh.resources import Resources
from markupsafe import Markup

from dashboard.assets import stylesheet
from dashboard.live.page import View
from dashboard.markup import joined, message, tag
from dashboard.plots.caption import caption
from dashboard.plots.render.live import LiveFigure
from dashboard.plots.style import LIGHT
from dashboard.widgets.results import figure_table
from solvers.files.export.exports import design_bytes
from solvers.scenarios.scenario import RECOMMENDED, Scenario


def _inputs(scenario: Scenario) -> Markup:
    rows = []
    for name, value in scenario.values().items():
        if name in scenario.ignored() or value is None:
            continue
        entry = scenario.inputs()[name]
        is_uploaded = name in scenario.uploaded_inputs()
        text = " × ".join(map(str, value.shape)) if is_uploaded else entry.text(value)
        unit = getattr(entry, "unit", "")
        rows.append(tag("li", tag("b", entry.label), f": {text or 'none'} {unit}"))
    return tag("ul", rows, class_="inputs")


def report_html(view: View, page_title: str) -> str:
    plots = {name: replace(plot, handles=(), tip="") for name, plot in view.plots.items()}
    script, divs = components(
        [LiveFigure(name, plot, LIGHT).figure for name, plot in plots.items()]
    )
    figures = (
        tag(
            "figure",
            tag("figcaption", caption(plot, LIGHT)),
            tag("div", Markup(div), class_="canvas"),
        )
        for plot, div in zip(plots.values(), divs, strict=True)
    )
    title = f"Sparsebeam: {page_title}"
    body = joined(
        tag("h1", title),
        tag("p", view.sentence),
        figure_table(view.outcome, missing=view.missing),
        (message("warning", text) for text in view.warnings),
        tag("div", figures, class_="printed"),
        tag("h2", "Inputs"),
        _inputs(view.outcome.scenario),
        tag("h2", "Recommended design"),
        tag("pre", design_bytes(view.outcome, RECOMMENDED, "csv").decode("utf-8-sig")),
    )
    library = Resources("inline", components=["bokeh"]).js_raw[0]
    styles = "".join(map(stylesheet, ("theme", "content", "caption", "report")))
    return (
        f'<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{title}</title>'
        f"<style>{styles}</style><script>{library}</script>"
        f'<body class="report">{body}{script}</body></html>'
    )
