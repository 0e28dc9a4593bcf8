"""A page as the text of an address: its inputs, its tab, its experiment and its pin."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode

from dashboard.live.page import Page, as_scene
from dashboard.live.work import Inputs, Step, Work
from dashboard.tabs.lessons import experiments
from dashboard.tabs.trial import Trial
from solvers.files.scenarios import MOST_LINK, link_query, scenario_from_link
from solvers.scenarios.scenario import Scenario

PIN = "pin."  # before the preset and the inputs of the pinned designs
_VIEW = "pattern_view"
_NOT_INPUTS = (
    "page", "tab", "experiment", "plots", "theme", "presenter", "loaded", "bokeh-session-id",
)  # fmt: skip


class Link(NamedTuple):
    query: str
    lacks: str = ""  # what it leaves out: "uploads", "pin", or all "inputs"


class Linked(NamedTuple):
    step: Step
    loaded: str  # as `loaded_names` gave it; only the tab's own addresses have it
    complaints: list[str]  # one for each bad value; the good ones are kept


def loaded_names(scenario: Scenario) -> str:
    """They tell apart two addresses of the same inputs, with and without uploaded data."""
    return ",".join(scenario.uploaded_inputs())


def read_link(page: Page, query: Mapping[str, str]) -> Linked:
    """An experiment's own link has no inputs, and means its set-up.

    Any other link without inputs means the page's opening preset.
    """
    name = page.kind.page
    pins = {key.removeprefix(PIN): text for key, text in query.items() if key.startswith(PIN)}
    prefixes = (PIN, *(f"{tab}." for tab in page.tabs))
    others = {*_NOT_INPUTS, *(key for key in query if key.startswith(prefixes))}
    values = {key: text for key, text in query.items() if key not in others}
    if not values and "experiment" in query:
        experiment = experiments(name).get(query["experiment"])
        if experiment is not None:
            set_up = Inputs(experiment.scenario(page, tried=False), experiment.preset_key(page))
            return Linked(Step(set_up), "", [])
    scenario, preset, complaints = _read(name, values or {"preset": page.opening})
    pin = None
    if pins:
        pinned, pinned_preset, about_pin = _read(name, pins)
        pin = Inputs(pinned, pinned_preset)
        complaints += [f"In the pin: {text}" for text in about_pin]
    return Linked(Step(Inputs(scenario, preset), pin), query.get("loaded", ""), complaints)


def _read(page: str, values: Mapping[str, str]) -> tuple[Scenario, str, list[str]]:
    scenario, preset, complaints = scenario_from_link(page, values)
    return scenario if _VIEW in values else as_scene(scenario), preset, complaints


def _query(scenario: Scenario, preset: str) -> str:
    """It names the view if that is not the one that the page gives the preset."""
    values = dict(parse_qsl(link_query(scenario, preset), keep_blank_values=True))
    values.pop(_VIEW, None)
    if view := scenario.differences(as_scene(scenario.from_preset(preset))).get(_VIEW):
        values[_VIEW] = view
    return urlencode(values, safe=",")


def link_to(
    step: Step,
    tab: str = "design",
    trial: Trial | None = None,
    of_tab: Mapping[str, str] | None = None,
) -> Link:
    """Too long a link would open a blank page, so it then drops the pin, and next the inputs."""
    scenario, preset = step.inputs
    place = "" if tab == "design" else "&" + urlencode({"tab": tab, **(of_tab or {})}, safe=",")
    if trial is not None:
        place += f"&{urlencode({'experiment': trial.experiment.key})}"
        if trial.is_set_up:
            return Link(f"page={scenario.page}{place}")
    query = _query(scenario, preset) + place
    if len(query) > MOST_LINK:
        return Link(link_query(scenario.from_preset(preset), preset) + place, "inputs")
    lacks = "uploads" if scenario.uploaded_inputs() else ""
    if step.pin is None:
        return Link(query, lacks)
    _, *values = parse_qsl(_query(*step.pin), keep_blank_values=True)
    pin = urlencode({PIN + name: text for name, text in values}, safe=",")
    # Without its own uploads the pin would be another design.
    uploads = {*scenario.uploaded_inputs(), *step.pin.scenario.uploaded_inputs()}
    has_own_data = bool(uploads & step.pin.scenario.differences(scenario).keys())
    if len(query) + 1 + len(pin) > MOST_LINK or has_own_data:
        return Link(query, lacks or "pin")
    return Link(f"{query}&{pin}", lacks)


def followed(work: Work, linked: Linked) -> Work:
    """The work at a link from outside, which means just what it holds. Undo takes it back."""
    if _misfit(work.present, linked) == (False, False, False):
        return work
    moved = work.moved_to(linked.step.inputs, linked.step.pin)
    return replace(moved, set_aside=work.present)  # in case it leads to an experiment


def revisited(work: Work, linked: Linked) -> Work:
    """The work at an address that it once had, with the uploads and the pin that none holds.

    Back and Forward thus go the way of Undo and Redo.
    """
    steps = [
        (0, work.present),
        *((-count, step) for count, step in enumerate(reversed(work.undone), 1)),
        *enumerate(reversed(work.redoable), 1),
    ]
    count, step = min(steps, key=lambda one: (_misfit(one[1], linked), abs(one[0])))
    if _misfit(step, linked)[0]:  # Undo no longer reaches it
        left = work.inputs.scenario
        pin = _with_uploads(linked.step.pin, left) if linked.step.pin else work.pin
        return work.moved_to(_with_uploads(linked.step.inputs, left), pin)
    for _ in range(abs(count)):
        work = work.undo() if count < 0 else work.redo()
    return work


def _misfit(step: Step, linked: Linked) -> tuple[bool, bool, bool]:
    """Whether the step's address has other inputs, other uploads, and another pin."""
    ours, _, our_pin = link_to(step).query.partition(f"&{PIN}")
    theirs, _, their_pin = link_to(linked.step).query.partition(f"&{PIN}")
    return ours != theirs, loaded_names(step.inputs.scenario) != linked.loaded, our_pin != their_pin


def _with_uploads(inputs: Inputs, source: Scenario) -> Inputs:
    tables = {name: getattr(source, name) for name in source.uploaded_inputs()}
    return inputs._replace(scenario=inputs.scenario.copy(**tables))
