"""The user's work as the texts that the browser keeps for its tab: the server stores nothing.

Each part has a key of its own, so that a drag sends only the present inputs. Inputs are written as
a link's query, with the keys of their uploaded tables; a table is kept once, however many use it.
What comes back may be damaged or forged, and passes the checks of any link or saved file.
"""

import hashlib
import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from urllib.parse import parse_qsl
from weakref import WeakKeyDictionary

from dashboard.live.work import MOST_UNDONE, Inputs, Step, StudyRun, Work
from dashboard.pages import PAGES
from solvers.core.checks import Array, whole_number
from solvers.files.scenarios import (
    link_query,
    packed,
    scenario_from_link,
    scenario_from_text,
    unpacked,
)
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.sending import has_loaded_array
from solvers.scenarios.studying.studies import MOST_REPEATS, point_from_json, point_json

MOST_CHARACTERS = 4_000_000  # browsers give a tab about five million
MOST_CHOICES = 100
MOST_STUDIES = 50  # of one page
MOST_NAME = 200  # characters of a choice, a study's key or a curve's name
_RELEASED_KEY = "uploads"  # release 7a7a37b kept a list of saved scenarios, the array's first


@dataclass
class Record:
    pages: dict[str, Work] = field(default_factory=dict)
    array: Scenario | None = None  # the last scenario whose loaded array was changed
    choices: dict[str, str] = field(default_factory=dict)


class _Part(NamedTuple):
    source: Any  # what it was written from
    text: str
    tables: list[tuple[str, Array]]  # with their labels


class Writer:
    """Writes a part anew only when it has changed, since it is asked for every frame."""

    def __init__(self) -> None:
        self._parts: dict[str, _Part] = {}
        self._tables: dict[int, tuple[Array, str, str]] = {}  # by id: the table, its key and text
        self._queries = WeakKeyDictionary[Scenario, dict[str, str]]()  # then by preset

    def write(self, record: Record) -> tuple[dict[str, str], list[str]]:
        """The texts by key, and the names of what does not fit."""
        texts = {"choices": json.dumps(record.choices)}
        room = MOST_CHARACTERS
        unkept: dict[str, str] = {}  # names by key
        parts = {}
        for group in _by_importance(record):
            pieces = []
            for key, name, source, as_json in group:
                part = parts[key] = self._part(key, source, as_json)
                pieces.append((key, part.text, name))
                for label, table in part.tables:
                    pieces.append((*self._table(table), f"{label} in {name}"))
            for key, text, name in sorted(pieces, key=lambda piece: len(piece[1])):
                if key in texts:
                    continue
                if 0 < len(text) <= room:
                    texts[key] = text
                    room -= len(text)
                else:
                    unkept.setdefault(key, name)
        names = list(dict.fromkeys(unkept.values()))
        texts["unkept"] = json.dumps(names)
        self._parts = parts
        in_use = {id(table) for part in parts.values() for _, table in part.tables}
        self._tables = {key: self._tables[key] for key in in_use}
        return texts, names

    def _part(self, key: str, source: Any, as_json: Callable[..., Any]) -> _Part:
        if key in self._parts and self._parts[key].source == source:
            return self._parts[key]
        tables: list[tuple[str, Array]] = []

        def inputs_json(inputs: Inputs | None) -> Any:
            if inputs is None:
                return None
            scenario = inputs.scenario
            loaded = {name: getattr(scenario, name) for name in scenario.uploaded_inputs()}
            tables.extend((scenario.inputs()[name].label, one) for name, one in loaded.items())
            keys = {name: self._table(table)[0] for name, table in loaded.items()}
            return [self._query(inputs), keys]

        return _Part(source, json.dumps(as_json(source, inputs_json)), tables)

    def _query(self, inputs: Inputs) -> str:
        """Each change adds one step to Undo, and must not pay for the hundred before it."""
        by_preset = self._queries.setdefault(inputs.scenario, {})
        if inputs.preset not in by_preset:
            by_preset[inputs.preset] = link_query(*inputs)
        return by_preset[inputs.preset]

    def _table(self, table: Array) -> tuple[str, str]:
        """Its key and its text, which is empty if it could never fit."""
        if id(table) not in self._tables:
            is_small = table.size * 4 < MOST_CHARACTERS  # a value takes at least four bytes
            text = json.dumps(packed(table)) if is_small else ""
            digest = hashlib.sha256(text.encode() or table.data).hexdigest()
            self._tables[id(table)] = (table, f"table {digest[:16]}", text)
        return self._tables[id(table)][1:]


_InputsJson = Callable[[Inputs | None], Any]
_Entry = tuple[str, str, Any, Callable[[Any, _InputsJson], Any]]  # key, name, source, its writer


def _by_importance(record: Record) -> list[list[_Entry]]:
    present: list[_Entry] = []
    studies: list[_Entry] = []
    history: list[_Entry] = []
    for page, work in record.pages.items():
        title = PAGES[page].title
        steps = ((work.present,), (work.set_aside,) if work.set_aside else ())
        present.append((page, f"the inputs of {title}", steps, _steps_json))
        if work.studies:
            studies.append((f"{page} studies", f"{title}'s studies", work.studies, _studies_json))
        if work.undone or work.redoable:
            both = (work.undone, work.redoable)
            history.append((f"{page} history", f"{title}'s Undo", both, _steps_json))
    if record.array is not None:
        present.append(("array", "your array", record.array, _array_json))
    return [present, studies, history]


def _steps_json(lists: Sequence[Sequence[Step]], write: _InputsJson) -> Any:
    return [
        [[write(one.inputs), write(one.pin), one.moves_pin] for one in steps] for steps in lists
    ]


def _studies_json(studies: Mapping[str, StudyRun], write: _InputsJson) -> Any:
    return {
        key: [write(inputs), write(prepared), *counts, list(map(point_json, points)), settings]
        for key, (inputs, prepared, *counts, points, settings) in studies.items()
    }


def _array_json(array: Scenario, write: _InputsJson) -> Any:
    unneeded = set(array.uploaded_inputs()) - {"positions_m", "pattern_table", "channels"}
    return write(Inputs(array.copy(**dict.fromkeys(unneeded)), next(iter(array.presets))))


def read_record(texts: Mapping[str, str]) -> tuple[Record, list[str]]:
    """The record, and the names of what is lost. A damaged part costs only itself."""
    if sum(map(len, texts.values())) > 2 * MOST_CHARACTERS:
        return Record(), ["all pages' work"]
    reader = _Reader(texts)
    return reader.record(), list(dict.fromkeys(reader.lost))


class _Reader:
    def __init__(self, texts: Mapping[str, str]) -> None:
        self.lost: list[str] = []
        self._texts = texts
        self._tables: dict[tuple[str, str, str], Array] = {}
        self._name = ""  # of the part that is being read

    def record(self) -> Record:
        record = Record()
        if _RELEASED_KEY in self._texts:
            with self._reading("the loaded files"):
                record = _released_record(self._json(_RELEASED_KEY))
        for page in PAGES:
            if page in self._texts:
                with self._reading(f"the inputs of {PAGES[page].title}"):
                    record.pages[page] = self._work(page)
        if "array" in self._texts:
            with self._reading("your array"):
                array = self._inputs(self._json("array")).scenario
                record.array = array if has_loaded_array(array) else None
        if "unkept" in self._texts:
            with self._reading("the list of what was too large"):
                self.lost += [_name(name) for name in self._json("unkept")[:MOST_CHOICES]]
        if "choices" in self._texts:
            with self._reading("the choices of view"):
                choices = list(self._json("choices").items())[:MOST_CHOICES]
                record.choices = {_name(key): _name(value) for key, value in choices}
        return record

    @contextmanager
    def _reading(self, name: str) -> Iterator[None]:
        self._name = name
        try:
            yield
        except Exception:  # text of the wrong form may raise anything
            self.lost.append(name)

    def _json(self, key: str) -> Any:
        return json.loads(self._texts[key])

    def _work(self, page: str) -> Work:
        title = PAGES[page].title
        (present,), set_aside = self._steps(page, self._json(page))
        work = Work(present.inputs, present.pin, set_aside=next(iter(set_aside), None))
        if f"{page} studies" in self._texts:
            with self._reading(f"{title}'s studies"):
                runs = list(self._json(f"{page} studies").items())[:MOST_STUDIES]
                work = replace(work, studies={_name(k): self._run(page, run) for k, run in runs})
        if f"{page} history" in self._texts:
            with self._reading(f"{title}'s Undo"):
                undone, redoable = self._steps(page, self._json(f"{page} history"))
                work = replace(work, undone=undone, redoable=redoable)
        return work

    def _steps(self, page: str, lists: Any) -> tuple[tuple[Step, ...], tuple[Step, ...]]:
        first, second = lists
        return (
            tuple(self._step(page, *step) for step in first[-MOST_UNDONE:]),
            tuple(self._step(page, *step) for step in second[-MOST_UNDONE:]),
        )

    def _step(self, page: str, inputs: Any, pin: Any, moves_pin: Any) -> Step:
        pinned = None if pin is None else self._inputs(pin, page)
        return Step(self._inputs(inputs, page), pinned, bool(moves_pin))

    def _run(self, page: str, saved: Any) -> StudyRun:
        inputs, prepared, repeats, done, total, listed, settings = saved
        points = tuple(map(point_from_json, listed))
        if any(math.isfinite(point.y) and not math.isfinite(point.x) for point in points):
            raise ValueError("a point has no place")
        return StudyRun(
            self._inputs(inputs, page),
            self._inputs(prepared, page),
            whole_number("repeats", repeats, 1, MOST_REPEATS),
            whole_number("done", done, 0, total),
            whole_number("total", total, 1),
            points,
            str(settings)[: 10 * MOST_NAME],
        )

    def _inputs(self, saved: Any, page: str | None = None) -> Inputs:
        query, table_keys = saved
        values = dict(parse_qsl(query, keep_blank_values=True))
        scenario, preset, complaints = scenario_from_link(values.pop("page"), values)
        if page not in (None, scenario.page):
            raise ValueError("the inputs of another page")
        if complaints:
            self.lost.append(f"a value in {self._name}")
        for name, key in table_keys.items():
            if key in self._texts:
                scenario = scenario.copy(**{name: self._table(scenario, name, key)})
            else:  # it was too large, and "unkept" names it
                scenario = scenario.after(name, None)
        return Inputs(scenario, preset)

    def _table(self, scenario: Scenario, name: str, key: str) -> Array:
        """Checked once, and then shared by all the steps that hold it."""
        if (place := (scenario.page, name, key)) not in self._tables:
            declared = scenario.inputs()[name]
            self._tables[place] = declared.clean(declared.label, unpacked(self._json(key)))
        return self._tables[place]


def _name(text: Any) -> str:
    if not isinstance(text, str) or len(text) > MOST_NAME:
        raise ValueError("not a name")
    return text


def _released_record(saved: Any) -> Record:
    array, *pages = (Inputs(*scenario_from_text(text)) for text in saved[: len(PAGES) + 1])
    works = {inputs.scenario.page: Work(inputs) for inputs in pages}
    return Record(works, array.scenario if has_loaded_array(array.scenario) else None)
