"""Reading one upload: what it is taken for, the questions that it raises, and their answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from dashboard.live import pools
from dashboard.live.jobs import once, sentence_for
from dashboard.live.session import Session
from solvers import InputError
from solvers.files.formats.source import Ambiguous, Source
from solvers.files.uploads.guessing import likely_kind
from solvers.files.uploads.interpreting import interpret
from solvers.files.uploads.previews import RESHAPING, Preview, preview
from solvers.files.uploads.upload import Upload
from solvers.scenarios.scenario import Scenario

Result = tuple[Preview | None, Upload | InputError]


def _result(
    scenario: Scenario, sources: Sequence[Source], kind: str, answers: Mapping[str, str]
) -> Result:
    """The first rows are shown even when the file is not understood."""
    first_rows = preview(sources, kind, answers)
    try:
        return first_rows, interpret(scenario, sources, kind, answers)
    except InputError as error:
        return first_rows, error


class Reading:
    """Each answer reads the files again, on a worker. `upload` is set once they are understood.

    `current` gives the scenario that they would change.
    """

    def __init__(self, session: Session, current: Callable[[], Scenario]) -> None:
        self._current = current
        self._queue = session.queue(pools.FILES)
        self.begin([])

    def current(self) -> Scenario:
        scenario = self._current()
        return scenario.copy(**scenario.changes_for_sound()) if self.has_sound else scenario

    def _start_as(self, kind: str) -> None:
        self.kind = kind
        self.answers: dict[str, str] = {}
        self.questions: dict[str, Ambiguous] = {}  # that need an answer, or have got one
        self.offers: dict[str, Ambiguous] = {}  # choices that have a default
        self.preview: Preview | None = None
        self.upload: Upload | None = None
        self.error = ""

    @property
    def is_busy(self) -> bool:
        return self._queue.busy

    @property
    def is_turned(self) -> bool | None:
        """Whether the table is transposed; None for a file that cannot be."""
        if layout := self.answers.get("layout"):
            return layout == "columns"
        states = (read.is_turned for read in (self.preview, self.upload) if read is not None)
        return next((state for state in states if state is not None), None)

    def begin(self, sources: list[Source], *, has_sound: bool = False) -> None:
        """Start on files that are read together. `has_sound` is about their whole upload."""
        self.has_sound = has_sound
        self._queue.stop()
        self.sources = sources
        self._start_as("")
        if sources:
            self._queue.submit(once(partial(likely_kind, sources[0]), self.read_as, self._fail))

    def read_as(self, kind: str) -> None:
        self._start_as(kind)
        self._read()

    def answer(self, key: str, value: str) -> None:
        self.answers[key] = value
        if key in RESHAPING:
            self.answers.pop("columns", None)
        if key == "part":  # another table altogether
            self.answers.pop("layout", None)
        self._read()

    def turn(self, is_turned: bool) -> None:
        self.answer("layout", _layout(is_turned))

    def set_roles(self, roles: list[str]) -> None:
        """Roles are given to the table as it is shown, which settles how it runs."""
        if self.preview is None:
            return
        if self.preview.is_turned is not None:
            self.answers["layout"] = _layout(self.preview.is_turned)
        self.preview = replace(self.preview, roles=roles)
        self.answers.pop("first_column", None)
        self.questions.pop("first_column", None)
        self.answer("columns", ",".join(roles))

    def _read(self) -> None:
        self.upload = None
        self.error = ""
        task = partial(_result, self.current(), self.sources, self.kind, dict(self.answers))
        self._queue.submit(once(task, self._keep, self._fail))

    def _keep(self, result: Result) -> None:
        self.preview, read = result
        # A question that has been answered stays, so that the answer can be changed.
        answered = {key for key, answer in self.answers.items() if answer} - {"columns"}
        self.questions = {key: asked for key, asked in self.questions.items() if key in answered}
        if isinstance(read, Upload):
            self.upload = read
            self.offers |= {offer.keyword: offer for offer in read.offers}
        elif isinstance(read, Ambiguous):
            self.questions[read.keyword] = read
        else:
            self._fail(read)

    def _fail(self, error: BaseException) -> None:
        self.error = sentence_for(error)


def _layout(is_turned: bool) -> str:
    return "columns" if is_turned else "rows"
