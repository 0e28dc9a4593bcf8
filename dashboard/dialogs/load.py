"""The Load dialog: take files, echo what was read of each, and only then use it."""

from collections.abc import Callable, Mapping

import panel as pn
from markupsafe import Markup

from dashboard.assets import stylesheet
from dashboard.dialogs.dialog import Dialog
from dashboard.dialogs.questions import Questions
from dashboard.dialogs.upload_state import Reading
from dashboard.live.session import Session
from dashboard.markup import joined, message, tag
from dashboard.plots.elements import map_caption, numbered_map
from dashboard.plots.render.thumbnail import thumbnail
from dashboard.widgets import stock
from solvers import InputError
from solvers.files.formats.source import MOST_BYTES, Source
from solvers.files.uploads.guessing import grouped
from solvers.files.uploads.upload import Upload
from solvers.scenarios.scenario import Scenario

MOST_FILES = 256
MOST_NAMED = 4  # files in the heading
CHUNK_BYTES = 3_000_000  # well under a WebSocket message's limit
FILE_KINDS = (
    "Positions, element patterns, weights, covariances, snapshots, recordings, masks, "
    "error bounds or a saved scenario."
)
_TYPED_KINDS = ("positions", "recording")  # they have boxes to type in while Use it is live
# An answer changes the echo's length. The buttons must not move from under a click meanwhile.
_STEADY = {"height": "min(92vh - 130px, 720px)", "overflow-y": "auto"}
_LIMIT = f"An upload takes {MOST_FILES} files and {MOST_BYTES / 1e6:g} MB at most."


def _identities(groups: list[list[Source]]) -> list[list[int]]:
    return [list(map(id, group)) for group in groups]


class LoadDialog(Dialog):
    """`use` takes the changed scenario. `Reading` explains `shown` and `on_page`."""

    def __init__(
        self,
        session: Session,
        shown: Callable[[], Scenario | None],
        use: Callable[[Scenario, str | None], None],
        on_page: Callable[[str], Scenario] | None = None,
    ) -> None:
        super().__init__(session)
        self._use = use
        self._arrived: dict[str, bytes | str] = {}  # as the dropper holds them
        self._waiting: dict[str, Source] = {}  # not yet used
        self._reading = Reading(session, shown, on_page, self._use_if_accepted)
        self._is_accepted = False  # the user has pressed Use it, and the reading is not done

    def close(self) -> None:
        super().close()
        self._arrived = {}
        self._waiting = {}
        self._is_accepted = False
        self._reading.begin([])

    def _receive(self, files: Mapping[str, bytes | str]) -> None:
        """Files that were chosen together arrive one by one, in any order."""
        new = {name: data for name, data in files.items() if self._arrived.get(name) is not data}
        self._arrived = dict(files)
        if len(files) > MOST_FILES or sum(map(len, files.values())) > MOST_BYTES:
            raise InputError(_LIMIT)
        self._waiting = {name: source for name, source in self._waiting.items() if name in files}
        for name, data in new.items():
            content = data.encode() if isinstance(data, str) else data
            self._waiting[name] = Source(name[:200], content)
        self._read_first_group()

    def _read_first_group(self) -> None:
        groups = grouped(list(self._waiting.values()))
        if _identities(groups) != _identities(self._reading.groups):
            self._is_accepted = False
            self._reading.begin(groups)

    def _accept(self) -> None:
        """The click may also have ended the typing of an answer, which is then being read."""
        self._is_accepted = True
        if not self._reading.is_busy:
            self._use_if_accepted()

    def _use_if_accepted(self) -> None:
        is_accepted, self._is_accepted = self._is_accepted, False
        if not is_accepted or (upload := self._reading.upload) is None:
            return
        self._use(upload.scenario, upload.preset)
        used = set(map(id, self._reading.sources))
        self._waiting = {name: one for name, one in self._waiting.items() if id(one) not in used}
        if self._waiting:
            self._read_first_group()
        else:
            self.close()

    def _build(self) -> list[pn.viewable.Viewable]:
        dropper = pn.widgets.FileDropper(
            multiple=True,
            # The PDF preview can raise an error in the browser as the dialog closes. An empty
            # list would bring it back: Bokeh does not send one, and the browser's default has it.
            previews=["image"],
            chunk_size=CHUNK_BYTES,
            max_files=MOST_FILES,
            max_total_file_size=f"{MOST_BYTES / 1e6:g}MB",
            sizing_mode="stretch_width",
            margin=0,
            stylesheets=[stylesheet("dropper")],
        )
        dropper.param.watch(lambda event: self._session.act(self._receive, event.new), "value")
        self._heading = stock.html("heading")
        self._questions = Questions(self._reading, self._session)
        self._echo = stock.html("echo")
        self._accept_button = stock.button("Use it", self._session.action(self._accept), "primary")
        decision = stock.row("bar decision", self._accept_button, self._close_button("Cancel"))
        self._contents = stock.column("fields", dropper, *self._questions.views, self._echo)
        return [self._heading, self._contents, decision]

    def _follow(self) -> None:
        sources = self._reading.sources
        names = [source.name for source in sources[:MOST_NAMED]]
        if len(sources) > MOST_NAMED:
            names.append("…")
        stock.set_html(self._heading, tag("h2", ", ".join(names) or "Load a file"))
        self._contents.styles = _STEADY if self._reading.kind in _TYPED_KINDS else {}
        self._questions.show()
        stock.set_html(self._echo, self._echo_html())
        self._accept_button.disabled = self._reading.upload is None

    def _echo_html(self) -> Markup:
        reading = self._reading
        if reading.error:
            return joined(self._complaints(), message("error", reading.error))
        if self._session.complaints:
            return self._complaints()
        if not reading.sources:
            return tag("p", f"{FILE_KINDS} {_LIMIT}", class_="aside")
        if reading.upload is not None:
            return self._upload_html(reading.upload)
        if reading.is_busy and not reading.questions:
            return tag("p", "Reading…")
        if (asked := reading.questions.get("columns")) is not None:
            return tag("p", f"{asked.question} Choose a role over each column.")
        return tag("p", "The file can be read in several ways; answer above.")

    def _upload_html(self, upload: Upload) -> Markup:
        parts = [message("warning", text) for text in upload.cautions]
        if upload.side_effects:
            parts.append(tag("p", tag("b", "It also changes "), "; ".join(upload.side_effects)))
        parts.append(tag("ul", (tag("li", line) for line in upload.echo if line), class_="echo"))
        if upload.positions_m is not None:
            style = self._session.style._replace(presenter=False)
            parts.append(thumbnail(numbered_map(upload.positions_m), style, 520, 220))
            parts.append(tag("p", map_caption(upload.positions_m), class_="aside"))
        return joined(parts)
