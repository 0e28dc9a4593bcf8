"""A design for a review: one HTML file, with no script, that opens offline and prints on A4."""

import base64
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, version

import numpy as np
from markupsafe import Markup
from matplotlib.ticker import EngFormatter

from dashboard.assets import stylesheet
from dashboard.live.page import Page, View
from dashboard.markup import joined, message, tag
from dashboard.plots.beam_set import counted
from dashboard.plots.render.printing import picture_bytes
from dashboard.widgets.controls import Controls
from solvers.core.checks import with_minus_signs
from solvers.files.export.exports import design_bytes
from solvers.files.scenarios import scenario_bytes
from solvers.scenarios.beam_sets import BeamSet
from solvers.scenarios.deployment import Requirement
from solvers.scenarios.inputs import Choice, Data, Number, Rows, Switch
from solvers.scenarios.metrics import Metric
from solvers.scenarios.scenario import RECOMMENDED, Scenario
from solvers.scenarios.solving import Outcome

MOST_ATTACHED = 200_000  # uploaded values; a larger scenario would swamp the file
_PLOTS = ("beampattern", "cut", "gains", "neighbours")  # of those that a page has
_COLUMNS = ("Requirement", "Limit", "Result", "Margin", "Verdict")


def _amount(metric: Metric, value: float | None) -> str:
    text = metric.text(value)
    return f"{text} {metric.unit}".strip() if text[-1].isdigit() else text


def _line(key: str, cells: Iterable[str], covers: str, verdict: str = "") -> Markup:
    """One requirement in two rows, which a page break does not part."""
    label, *others = cells
    first = tag("tr", tag("th", label, scope="row"), (tag("td", cell) for cell in others))
    second = tag("tr", tag("td", covers, colspan=len(_COLUMNS), class_="covers"))
    return tag("tbody", first, second, class_=verdict or None, data_key=key)


def _required_line(required: Requirement, metric: Metric, figures: Mapping[str, float]) -> Markup:
    is_met = required.is_met(figures)
    margin = required.margin(figures)
    plain = replace(metric, form=metric.form.lstrip("+"))
    cells = (
        required.label,
        f"{'≥' if required.is_floor else '≤'} {_amount(plain, required.limit)}",
        _amount(plain, figures.get(required.key)),
        _amount(plain, max(margin, 0) if is_met else margin) if np.isfinite(margin) else "–",
        "Met" if is_met else "Missed",
    )
    return _line(required.key, cells, required.covers, "met" if is_met else "missed")


def _beams_line(beams: BeamSet) -> Markup:
    met = len(beams.designs) - len(beams.missing)
    verdict = "Met" if beams.is_met else "Missed"
    cells = (counted(beams), f"all {beams.asked}", str(met), "–", verdict)
    covers = " ".join(
        [
            "Each direction that was asked for. The results below are the worst beam's.",
            *beams.remarks,
        ]
    )
    return _line("beams", cells, covers, verdict.lower())


def _for_beams(required: Requirement, beams: BeamSet) -> Requirement:
    if required.key not in beams.figures:
        return required._replace(
            covers=f"The page's own design, and not the set. {required.covers}"
        )
    return required._replace(covers=f"The worst beam. {beams.covers or required.covers}")


def _requirements(view: View, role: str) -> Markup:
    """Then the page's leading figures, and the lobe outside the mask, on which no limit is set."""
    outcome = view.outcome
    scenario = outcome.scenario
    figures = outcome.designs[role].metrics
    metrics = {metric.key: metric for metric in scenario.metrics}
    required = scenario.deployment(scenario).requirements(outcome.problem)
    leading = dict.fromkeys([*(metric.key for metric in view.figures), "peak_lobe_db"])
    lines = []
    if role == RECOMMENDED and (beams := outcome.beams):
        leading = {key: None for key in leading if key in beams.figures}
        lines.append(_beams_line(beams))
        required = [_for_beams(one, beams) for one in required]
        figures = {**figures, **beams.figures}
    lines += [_required_line(one, metrics[one.key], figures) for one in required]
    for key in leading:
        if key in figures and key not in {one.key for one in required}:
            metric = metrics[key]
            cells = (metric.label, "–", _amount(metric, figures[key]), "–", "No limit set")
            lines.append(_line(key, cells, metric.help))
    head = tag("thead", tag("tr", (tag("th", title, scope="col") for title in _COLUMNS)))
    return tag("table", head, lines, class_="requirements")


def _all_figures(outcome: Outcome) -> Markup:
    """One row a figure, since a page's table is too wide for A4."""
    columns = {outcome.method_names[role]: one.metrics for role, one in outcome.designs.items()}
    if outcome.beams:
        columns["Worst beam"] = outcome.beams.figures
    head = tag("tr", tag("th", "Figure"), (tag("th", name, scope="col") for name in columns))
    rows = (
        tag(
            "tr",
            tag("th", metric.title, scope="row"),
            (tag("td", metric.text(figures.get(metric.key))) for figures in columns.values()),
            data_figure=metric.key,
        )
        for metric in outcome.metrics()
    )
    return tag("table", tag("thead", head), tag("tbody", rows), class_="all-figures")


def _value(controls: Controls, name: str) -> Markup | str:
    value = controls.value(name)
    match declared := controls.control(name):
        case Data():
            return f"{' × '.join(map(str, value.shape))} values, loaded"
        case Choice():
            return declared.options[value]
        case Switch():
            return "yes" if value else "no"
        case Rows() if value:
            head = tag("tr", (tag("th", title) for title in declared.columns))
            rows = (tag("tr", (tag("td", _number(cell)) for cell in row)) for row in value)
            return tag("table", head, rows)
        case Number(unit="Hz") if value >= 1e6:
            return EngFormatter("Hz")(value)
        case Number():
            return f"{_number(value)} {declared.unit}".strip().replace(" °", "°")
    return ", ".join(map(_number, value)) or "none"


def _number(value: float | None) -> str:
    return "" if value is None else with_minus_signs(f"{value:.9g}")


def _inputs(controls: Controls, names: Iterable[str]) -> Markup:
    """Those that matter at present. An empty list or table is left out."""
    scenario = controls.scenario
    shown = [name for name in controls.shown(names) if name in scenario.inputs()]
    entries = (
        tag("div", tag("dt", controls.label(name)), tag("dd", _value(controls, name)))
        for name in shown
        if np.size(controls.value(name)) and (name != "frequency_hz" or _has_frequency(scenario))
    )
    return tag("dl", entries)


def _has_frequency(scenario: Scenario) -> bool:
    return getattr(scenario, "has_frequency", True)


def _data_url(media_type: str, data: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"


def _pictures(view: View, names: Iterable[str]) -> Iterator[Markup]:
    for name in (name for name in names if name in view.plots):
        plot = replace(view.plots[name], handles=())
        source = _data_url("image/svg+xml", picture_bytes(plot, "svg"))
        yield tag("figure", Markup(tag("img", src=source, alt=plot.title).removesuffix("</img>")))


def _version() -> str:
    try:
        return version("sparsebeam")
    except PackageNotFoundError:  # `panel serve` in a clone that was never installed
        return "(not installed, so of unknown version)"


def _reproduction(view: View, role: str) -> Markup:
    scenario = view.outcome.scenario
    weights = _data_url("text/csv", design_bytes(view.outcome, role, "csv"))
    files = [tag("a", "the weights", href=weights, download="weights.csv")]
    uploaded = sum(getattr(scenario, name).size for name in scenario.uploaded_inputs())
    if uploaded <= MOST_ATTACHED:
        saved = _data_url("application/json", scenario_bytes(scenario))
        files += [Markup(" and "), tag("a", "the scenario", href=saved, download="scenario.json")]
    option = "" if role == RECOMMENDED else f" --design {role}"
    return joined(
        tag("p", f"Made by Sparsebeam {_version()}, with seed {scenario.seed}. "),
        tag(
            "p",
            "This file holds ",
            files,
            "." if uploaded <= MOST_ATTACHED else ". The scenario is too large; save it apart.",
            " To make the design again, load the scenario, or run ",
            tag("code", f"sparsebeam run scenario.json{option}"),
            ". Its other inputs are these:",
        ),
    )


def report_html(view: View, page: Page, role: str = RECOMMENDED) -> str:
    outcome = view.outcome
    scenario = outcome.scenario
    design = outcome.designs[role]
    controls = page.controls(scenario)
    deployment = scenario.deployment(scenario)
    groups = controls.grouped()
    hardware = [*deployment.error_inputs, *deployment.rounding_inputs]
    array = [name for name in (*controls.groups["Array"], *groups["Files"]) if name not in hardware]
    listed = {*array, *hardware, *groups["View"], *deployment.plot_inputs, "seed"}
    others = [name for names in groups.values() for name in names if name not in listed]
    title = f"{page.title}: a design by {outcome.method_names[role]}"
    in_use = f"The design uses {len(design.active)} of {len(design.weights)} elements."
    body = joined(
        tag("h1", title),
        _requirements(view, role),
        tag("p", deployment.basis(), " ", design.status_sentence),
        bool(view.warnings) and tag("p", tag("b", "Read the warnings below before you deploy.")),
        tag("h2", "The array"),
        tag("p", in_use),
        _inputs(controls, array),
        _pictures(view, ["elements"]),
        tag("h2", "The hardware"),
        _inputs(controls, hardware),
        tag("p", "With 0 bits, nothing is rounded.", class_="covers"),
        tag("h2", "The results"),
        tag("p", view.sentence),
        bool(outcome.beams) and tag("p", " ".join(view.remarks)),
        _pictures(view, _PLOTS),
        _all_figures(outcome),
        tag("h2", "Warnings"),
        [message("warning", text) for text in view.warnings] or tag("p", "There are none."),
        tag("h2", "To reproduce it"),
        _reproduction(view, role),
        _inputs(controls, others),
    )
    styles = "".join(map(stylesheet, ("theme", "content", "report")))
    return (
        f'<!DOCTYPE html><html lang="en"><meta charset="utf-8">{tag("title", title)}'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<style>{styles}</style><body class="report">{body}</body></html>'
    )
