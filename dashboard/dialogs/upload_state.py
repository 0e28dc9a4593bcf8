"""Reading one upload: what it is taken for, the questions that it raises, and their answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from dashboard.live import pools
from dashboard.live.jobs import once, sentence_for
from dashboard.live.session import Session
from solvers import InputError
from solvers.files.formats.source import Ambiguous, Source
from solvers.files.readers.recordings import SOUND_FORMATS
from solvers.files.uploads.guessing import likely_kind
from solvers.files.uploads.interpreting import interpret, pages_for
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


def _first_guess(groups: Sequence[Sequence[Source]]) -> tuple[str, list[set[str]]]:
    """The kind of the first group of files, and the pages that can use each of the others."""
    later = [set(pages_for(group[0], likely_kind(group[0]))) for group in groups[1:]]
    return likely_kind(groups[0][0]), later


class Reading:
    """Each answer interprets the files again, on a worker; `upload` is set once they are clear.

    `shown` gives the scenario on screen, if any; `on_page` gives any page's, if there are others.
    """

    def __init__(
        self,
        session: Session,
        shown: Callable[[], Scenario | None],
        on_page: Callable[[str], Scenario] | None,
        on_read: Callable[[], None],
    ) -> None:
        self._on_page = on_page
        self._shown = shown
        self._on_read = on_read
        self._queue = session.queue(pools.FILES)
        self.begin([])

    def current(self) -> Scenario:
        """The scenario that the files would change."""
        scenario = self._shown()
        if self._on_page is not None and (scenario is None or scenario.page != self.page):
            scenario = self._on_page(self.page)
        assert scenario is not None
        return scenario.copy(**scenario.changes_for_sound()) if self._has_sound else scenario

    def _start_as(self, kind: str) -> None:
        self.kind = kind
        self.answers: dict[str, str] = {}
        self.questions: dict[str, Ambiguous] = {}  # that need an answer, or have got one
        self.offers: dict[str, Ambiguous] = {}  # choices that have a default
        self.preview: Preview | None = None
        self.upload: Upload | None = None  # while `is_busy`, that of the previous answers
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

    def begin(self, groups: list[list[Source]]) -> None:
        """Start on the first group of files. The others help to choose a page for it."""
        self._queue.stop()
        self.groups = groups
        self.sources = groups[0] if groups else []
        self._has_sound = any(group[0].format in SOUND_FORMATS for group in groups)
        self._later_pages: list[set[str]] = []
        self.page = ""
        self.pages: list[str] = []  # to choose from; none if the page on screen takes every file
        self._start_as("")
        if groups:
            self._queue.submit(once(partial(_first_guess, groups), self._guessed, self._fail))

    def _guessed(self, guess: tuple[str, list[set[str]]]) -> None:
        kind, self._later_pages = guess
        self.read_as(kind)

    def read_as(self, kind: str) -> None:
        shown = scenario.page if (scenario := self._shown()) else None
        able = pages_for(self.sources[0], kind)
        for_all = [page for page in able if all(page in pages for pages in self._later_pages)]
        best = for_all or able
        if shown in best or self._on_page is None or kind == "scenario":  # which names its page
            self.pages = []
            self.page = shown or best[0]
        else:
            self.pages = [*best, shown] if shown in able else best
            self.page = best[0]
        self._start_as(kind)
        self._read()

    def open_on(self, page: str) -> None:
        self.page = page
        self._read()

    def answer(self, key: str, value: str) -> None:
        self.answers[key] = value
        if key in RESHAPING:
            self.answers.pop("columns", None)
        if key == "part":  # another table altogether
            for stale in ("layout", "iq", "sensor_axis", "offset"):
                self.answers.pop(stale, None)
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
        task = partial(_result, self.current(), self.sources, self.kind, dict(self.answers))
        self._queue.submit(once(task, self._keep, self._fail))

    def _keep(self, result: Result) -> None:
        self.preview, read = result
        self.upload = None
        self.error = ""
        # A question that has been answered stays, so that the answer can be changed.
        answered = {key for key, answer in self.answers.items() if answer} - {"columns"}
        self.questions = {key: asked for key, asked in self.questions.items() if key in answered}
        if isinstance(read, Upload):
            self.upload = read
            self.offers |= {offer.keyword: offer for offer in read.offers}
        elif isinstance(read, Ambiguous):
            self.questions[read.keyword] = read
        else:
            self.error = sentence_for(read)
        self._on_read()

    def _fail(self, error: BaseException) -> None:
        self.upload = None
        self.error = sentence_for(error)
        self._on_read()


def _layout(is_turned: bool) -> str:
    return "columns" if is_turned else "rows"
