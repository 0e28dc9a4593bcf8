"""The lesson files under assets/lessons: the theory, and experiments that set the controls."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from latex2mathml.converter import convert
from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin

from dashboard.assets import ASSETS
from dashboard.live.page import Focus, Page
from dashboard.plots.marking import Marker
from dashboard.plots.model import LIMIT
from solvers import InputError
from solvers.scenarios.scenario import MAIN_ROLES, Scenario
from solvers.scenarios.solving import Outcome

LESSONS = ASSETS / "lessons"
# A cell of the table of figures, such as {after.paper.sinr_db}.
CELL = re.compile(r"\{(?P<when>before|after)\.(?P<role>\w+)\.(?P<figure>\w+)\}")


@dataclass(frozen=True)
class Experiment:
    """`before` sets controls on the preset, in order, and `after` sets more.

    `answer` is one of `choices`. `outcome` may quote cells of the table. Tests read `holds`.
    `waves` names a role: that design's waves and beam are then shown alone, in place of `plot`.
    """

    key: str
    title: str
    predict: str
    look: str
    outcome: str
    after: Mapping[str, Any]
    before: Mapping[str, Any] = field(default_factory=dict)
    preset: str | None = None
    choices: Sequence[str] = ()
    answer: str = ""
    plot: str = "beampattern"
    mark: Marker | None = None
    holds: Sequence[str] = ()
    waves: str = ""
    course: str = ""  # the title of a lesson that stands apart from the page's own
    theory: str = ""  # the stem of that lesson's Markdown file

    def preset_key(self, page: Page) -> str:
        return self.preset or next(iter(page.kind.presets))

    def scenario(self, page: Page, *, tried: bool) -> Scenario:
        scenario = page.kind.from_preset(self.preset)
        for name, value in [*self.before.items(), *(self.after.items() if tried else ())]:
            scenario = page.controls(scenario).after(name, value)
        return scenario

    def focus(self, page: Page) -> Focus:
        """Its plot, and the part of the table that holds every figure of its text."""
        cells = list(CELL.finditer(self.outcome))
        figures = [cell["figure"] for cell in cells]
        designs = [self.waves] if self.waves else MAIN_ROLES
        roles = [*designs, *(cell["role"] for cell in cells)]
        return Focus([self.plot], figures, roles, title=self.course, waves_of=self.waves)

    def told(self, before: Outcome, after: Outcome) -> str:
        """The outcome, with each figure just as the table prints it."""
        outcomes = {"before": before, "after": after}
        return CELL.sub(
            lambda cell: _cell_text(outcomes[cell["when"]], cell["role"], cell["figure"]),
            self.outcome,
        )


def _cell_text(outcome: Outcome, role: str, figure: str) -> str:
    metrics = {metric.key: metric for metric in outcome.metrics()}
    rows = {name: design.metrics for name, design in outcome.designs.items()}
    if outcome.limits:
        rows[LIMIT] = outcome.limits.values
    if role not in rows or figure not in metrics:
        raise InputError(f"The experiment quotes {role}.{figure}, which is not in the table.")
    return metrics[figure].text(rows[role].get(figure))


def experiment_from(entry: dict[str, Any]) -> Experiment:
    """From its table in a lesson file."""
    entry.setdefault("key", "-".join(re.findall(r"\w+", entry["title"].lower())))
    if "mark" in entry:
        entry["mark"] = Marker(**entry["mark"])
    experiment = Experiment(**entry)
    if experiment.choices and experiment.answer not in experiment.choices:
        raise ValueError(f"the answer of '{experiment.title}' is not among its choices")
    return experiment


@cache
def experiments(page: str) -> dict[str, Experiment]:
    """In their order, by the keys that their links hold."""
    found: dict[str, Experiment] = {}
    for path in sorted(LESSONS.glob(f"{page}*.toml"), key=lambda path: path.stem):
        try:
            lesson = tomllib.loads(path.read_text("utf-8"))
            apart = {"course": lesson["course"], "theory": path.stem} if "course" in lesson else {}
            for one in (experiment_from(entry | apart) for entry in lesson["experiment"]):
                if found.setdefault(one.key, one) is not one:
                    raise ValueError(f"two experiments have the key '{one.key}'")
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"The lesson file {path.name} cannot be read: {error}") from None
    return found


def _mathml(latex: str, options: Mapping[str, Any]) -> str:
    return convert(latex, display="block" if options["display_mode"] else "inline")


def _in_a_new_tab(renderer: Any, tokens: Sequence[Token], index: int, *rest: Any) -> str:
    tokens[index].attrSet("target", "_blank")
    return str(renderer.renderToken(tokens, index, *rest))


@cache
def theory(stem: str) -> Markup:
    """Markdown, with its $…$ as MathML, which a browser sets without fonts from elsewhere."""
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    parser.use(dollarmath_plugin, renderer=_mathml)
    parser.add_render_rule("link_open", _in_a_new_tab)
    return Markup(parser.render((LESSONS / f"{stem}.md").read_text("utf-8")))
