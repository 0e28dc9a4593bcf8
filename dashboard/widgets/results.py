"""The tables of figures: the few beside a page's answer, and all of them."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from math import hypot, isfinite, isnan
from typing import NamedTuple

from markupsafe import Markup

from dashboard.markup import joined, tag
from dashboard.plots.beam_set import BEAMS
from dashboard.plots.model import LIMIT
from solvers import Design, Status
from solvers.scenarios.metrics import Metric
from solvers.scenarios.scenario import MAIN_ROLES, PAPER, RECOMMENDED
from solvers.scenarios.solving import Outcome

LEAST_LEAD_DB = 0.3  # a smaller lead is not worth bold type


class Verdict(Metric):
    """An excess over the mask, which reads "met" for a design that meets it."""


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.1f} s"
    return f"{1e3 * seconds:.1f} ms" if seconds < 0.01 else f"{1e3 * seconds:.0f} ms"


def status_text(design: Design, seconds: float) -> str:
    return f"{duration(seconds)} · {design.status_sentence}"


def better_role(
    metric: Metric, designs: Mapping[str, Design], missing: Collection[str] = ()
) -> str | None:
    """Which of the two designs clearly wins on a figure.

    `missing` holds the roles that miss their mask. Missing it is no way to save elements.
    """
    values = {role: designs[role].metrics.get(metric.key) for role in MAIN_ROLES if role in designs}
    paper = values.get(PAPER)
    recommended = values.get(RECOMMENDED)
    if metric.better is None or paper is None or recommended is None:
        return None
    if isnan(paper) or isnan(recommended) or metric.text(paper) == metric.text(recommended):
        return None
    if metric.unit == "dB" and abs(paper - recommended) < LEAST_LEAD_DB:
        return None
    errors = [designs[role].metrics.get("yield_error", 0) for role in MAIN_ROLES]
    if metric.key == "yield" and abs(paper - recommended) < 2 * hypot(*errors):
        return None  # the draws alone could give that lead
    winner = PAPER if (paper > recommended) == (metric.better == "higher") else RECOMMENDED
    return None if metric.key == "elements" and winner in missing else winner


class _Row(NamedTuple):
    role: str
    name: str
    values: Mapping[str, float]
    status: str = ""
    is_met: bool = False


def _rows(
    outcome: Outcome, pinned: Outcome | None, missing: Collection[str], roles: Collection[str]
) -> Iterator[_Row]:
    for role, name in outcome.method_names.items():
        name = f"Recommended: {name}" if role == RECOMMENDED else name
        if role not in roles:
            continue
        if (design := outcome.designs.get(role)) is None:
            yield _Row(role, name, {}, Status.RUNNING.sentence)
        else:
            status = status_text(design, outcome.seconds[role])
            yield _Row(role, name, design.metrics, status, role not in missing)
    if outcome.scenario.asked_beams() and RECOMMENDED in roles:
        beams = outcome.beams
        is_met = beams is not None and beams.is_met
        yield _Row(BEAMS, "Worst beam", beams.figures if beams else {}, "", is_met)
    if outcome.limits and LIMIT in roles:
        yield _Row(LIMIT, outcome.limits.label, outcome.limits.values)
    for role in MAIN_ROLES:
        if pinned is not None and role in pinned.designs and role in roles:
            name = f"Pinned: {pinned.method_names[role]}"
            design = pinned.designs[role]
            yield _Row(
                f"pinned {role}", name, design.metrics, "", pinned.scenario.meets_mask(design)
            )


def _title(metric: Metric, *, with_unit: bool) -> Markup:
    unit = with_unit and bool(metric.unit) and tag("small", f" {metric.unit}")
    label = metric.label.replace("-", "\N{NON-BREAKING HYPHEN}")
    return tag("th", label, unit, title=metric.help, scope="col")


def _with_unit(metric: Metric, row: _Row) -> Markup:
    value = row.values.get(metric.key)
    if isinstance(metric, Verdict) and value is not None and (row.is_met or value < 0.005):
        return joined("met" if row.is_met else "–")  # or only another limit is missed
    text = metric.text(value)
    unit = metric.unit if value is not None and isfinite(value) else ""
    over = isinstance(metric, Verdict) and bool(unit)
    return joined(
        text.lstrip("+") if over else text, tag("small", unit, over and " over", data_unit=unit)
    )


def _table(
    name: str, titles: Iterable[Markup], rows: Iterable[tuple[_Row, Iterable[Markup]]]
) -> Markup:
    body = (
        tag("tr", tag("th", row.name, scope="row"), cells, data_role=row.role)
        for row, cells in rows
    )
    head = tag("thead", tag("tr", tag("td"), titles))
    return tag("table", head, tag("tbody", body), class_="figures", aria_label=name)


def _cell(content: str, metric: Metric, *, is_better: bool) -> Markup:
    return tag("td", content, data_figure=metric.key, class_=is_better and "better")


def key_figures(
    outcome: Outcome,
    metrics: Sequence[Metric],
    *,
    pinned: Outcome | None = None,
    missing: Collection[str] = (),
    roles: Collection[str] = MAIN_ROLES,
    is_of_paper: bool = False,
) -> Markup:
    winners = {metric: better_role(metric, outcome.designs, missing) for metric in metrics}
    rows = []
    for row in _rows(outcome, pinned, missing, roles):
        cells = [
            _cell(_with_unit(metric, row), metric, is_better=winner == row.role)
            for metric, winner in winners.items()
        ]
        is_titled = is_of_paper and row.role == PAPER
        rows.append((row._replace(name=f"Paper: {row.name}") if is_titled else row, cells))
    return _table("Main figures", (_title(metric, with_unit=False) for metric in metrics), rows)


def figure_table(
    outcome: Outcome, pinned: Outcome | None = None, missing: Collection[str] = ()
) -> Markup:
    winners = {one: better_role(one, outcome.designs, missing) for one in outcome.metrics()}
    rows = []
    for row in _rows(outcome, pinned, missing, [*outcome.method_names, LIMIT]):
        cells = [
            _cell(metric.text(row.values.get(metric.key)), metric, is_better=winner == row.role)
            for metric, winner in winners.items()
        ]
        rows.append((row, [*cells, tag("td", row.status, class_="status")]))
    titles = [_title(metric, with_unit=True) for metric in winners]
    return _table("Figures", [*titles, tag("th", "Solve time, status", class_="status")], rows)
