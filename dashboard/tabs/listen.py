"""The Listen tab: one microphone beside each design's output."""

import base64
from functools import partial
from typing import ClassVar

import panel as pn
from markupsafe import Markup

from dashboard.live import pools
from dashboard.live.jobs import Job, once, sentence_for
from dashboard.live.session import Frame, Session
from dashboard.live.workspace import Workspace
from dashboard.markup import joined, message, progress_bar, tag
from dashboard.tabs.tab import Tab
from dashboard.widgets import stock
from dashboard.widgets.files import download_button
from solvers import InputError
from solvers.adaptive.scenario.listening import heard_part
from solvers.adaptive.scenario.scenario import AdaptiveScenario
from solvers.core.checks import with_minus_signs
from solvers.files.export.sounds import Sound, Tracking, sounds, tracked_sounds
from solvers.scenarios.scenario import PAPER
from solvers.scenarios.solving import Outcome

_SIMULATED = (
    "A simulated scene: a tune from the talker, hiss from the interferer, and "
    "sensor noise. Load a multichannel WAV to hear your own."
)
_RECORDED = "Your recording, at the filters' sample rate."
_ONE_FREQUENCY = (
    "These snapshots have one frequency, so there is nothing to play. Load your array with a "
    "multichannel recording to hear it."
)
_TRACKED = (
    ", with a tracker at every frequency; the table, the plots and Export cover one of them. "
    "Self-calibrating MVDR can keep an interferer at low frequencies, or one close to the talker; "
    "compare Loaded MVDR."
)
_LEVELS = (
    " Levels are mean power against the one microphone. A download is scaled so that its peak is "
    "full scale."
)


def _signed_db(level_db: float) -> str:
    return with_minus_signs(f"{level_db:+z.1f} dB")


def _about_tracking(scenario: AdaptiveScenario) -> str:
    assert scenario.recording is not None
    heard = len(heard_part(scenario.recording))
    if heard == len(scenario.recording):
        return f"Your recording{_TRACKED}"
    return f"The first {heard / scenario.recording_rate_hz:.1f} s of your recording{_TRACKED}"


class Listen(Tab):
    """A page has one of the two kinds below."""

    pool: ClassVar[pools.Pool]
    unheard_inputs: ClassVar[frozenset[str]] = frozenset()  # they leave the sounds as they are

    def __init__(self, workspace: Workspace, session: Session) -> None:
        super().__init__(workspace, session)
        self._queue = session.queue(self.pool)
        self._heard: Outcome | None = None
        self._error = ""
        self._players: dict[str, pn.Row] = {}
        self._about = stock.html("about")
        self.view = stock.column("panel", self._about)

    def _start(self, outcome: Outcome) -> None:
        """Have its sounds made."""
        raise NotImplementedError

    def _description(self, outcome: Outcome) -> Markup:
        raise NotImplementedError

    def close(self) -> None:
        self._queue.stop()

    def _is_current(self, outcome: Outcome) -> bool:
        """Whether its sounds are those of the inputs on the screen."""
        return self._workspace.scenario.differences(outcome.scenario).keys() <= self.unheard_inputs

    def show(self, frame: Frame) -> None:
        if self._heard is not None and not self._is_current(self._heard):
            self._queue.stop()
            self._clear()
            self._heard = None
        if self._heard is None and (view := self._workspace.deployable) is not None:
            self._heard = view.outcome
            self._start(view.outcome)
        if self._workspace.error:
            about = tag("p", "These inputs have no design, so there is nothing to play.")
        elif self._error:
            about = message("error", self._error)
        elif self._heard is None:
            about = tag("p", "Waiting for the design…")
        else:
            about = self._description(self._heard)
        stock.set_html(self._about, about)
        stock.set_parts(self.view, [self._about, *self._players.values()])

    def _add_players(self, outcome: Outcome, made: dict[str, Sound]) -> None:
        """A player that is there already stays, since it may be playing."""
        names = {"microphone": "One microphone", **outcome.method_names}
        for role, sound in made.items():
            if role not in self._players:
                self._players[role] = self._player(outcome, role, names[role], sound)

    def _clear(self) -> None:
        self._error = ""
        self._players = {}

    def _download(self, outcome: Outcome, sound: Sound) -> bytes:
        """A click can arrive after a change of the inputs, before its button has gone."""
        if not self._is_current(outcome):
            raise InputError("That sound was of the previous inputs; download the new one.")
        return sound.download

    def _player(self, outcome: Outcome, role: str, name: str, sound: Sound) -> pn.Row:
        source = "data:audio/wav;base64," + base64.b64encode(sound.playable).decode()
        level = tag("span", _signed_db(sound.level_db), class_="level")
        # Panel's Audio pane cannot be given a name for a screen reader.
        audio = tag("audio", controls=True, src=source, aria_label=name)
        player = tag("div", tag("b", name), audio, level, class_="player")
        make = partial(self._download, outcome, sound)
        save = download_button("Download WAV", sound.file_name(role), make, self._session.start)
        remark = f"Scaled by {_signed_db(sound.download_gain_db)}."
        if sound.is_cut_short:
            remark += " The player has only its start."
        scale = stock.html("scale", tag("small", remark))
        return stock.row(f"bar sound-{role}", stock.html("sound", player), save, scale)

    def _fail(self, error: BaseException) -> None:
        self._clear()
        self._error = sentence_for(error)


class ListenToFilters(Listen):
    pool = pools.FILES

    def _start(self, outcome: Outcome) -> None:
        self._queue.submit(once(partial(sounds, outcome), partial(self._play, outcome), self._fail))

    def _play(self, outcome: Outcome, made: dict[str, Sound]) -> None:
        withheld = {PAPER} if self._workspace.withheld(PAPER) else set()
        self._add_players(outcome, {role: made[role] for role in made if role not in withheld})

    def _description(self, outcome: Outcome) -> Markup:
        if not self._players:
            return tag("p", "Filtering…")
        source = _SIMULATED if outcome.scenario.recording is None else _RECORDED
        reason = self._workspace.withheld(PAPER)
        about = tag("p", source, _LEVELS, " Export gives the taps.")
        return joined(about, bool(reason) and message("warning", reason))


class ListenToTrackers(Listen):
    pool = pools.BACKGROUND
    unheard_inputs = frozenset({"snapshot", "pattern_view", "replay_percent"})
    _share_done = 0.0

    def _start(self, outcome: Outcome) -> None:
        self._share_done = 0.0
        if outcome.scenario.recording is not None:
            show = partial(self._advance, outcome)
            self._queue.submit(Job(tracked_sounds(outcome), show, self._fail))

    def _advance(self, outcome: Outcome, reports: list[Tracking], _: bool) -> None:
        if reports:
            self._share_done = reports[-1].share_done
            self._add_players(outcome, reports[-1].sounds)

    def _description(self, outcome: Outcome) -> Markup:
        if outcome.scenario.recording is None:
            return tag("p", _ONE_FREQUENCY)
        about = tag("p", _about_tracking(outcome.scenario), _LEVELS)
        if not self._queue.busy:
            return about
        bar = progress_bar(int(100 * self._share_done), 100, "Per cent tracked")
        return joined(about, tag("p", bar, " Tracking…"))


def listen_tab(workspace: Workspace, session: Session) -> Listen:
    is_adaptive = isinstance(workspace.scenario, AdaptiveScenario)
    return (ListenToTrackers if is_adaptive else ListenToFilters)(workspace, session)
