"""The result of reading an upload, and the user's answers to a reader's questions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from solvers.core.checks import Array, InputError, quoted
from solvers.files.formats.delimited import number_in
from solvers.files.formats.source import Ambiguous, plain
from solvers.scenarios.scenario import Scenario

Answers = Mapping[str, str]  # by the readers' keywords; an empty one is no answer


@dataclass(frozen=True)
class Upload:
    scenario: Scenario  # as it would be
    echo: list[str]
    positions_m: Array | None = None  # for a numbered map
    preset: str | None = None
    cautions: list[str] = field(default_factory=list)
    offers: Sequence[Ambiguous] = ()  # choices that have a default
    side_effects: Sequence[str] = ()  # the other inputs that change
    is_turned: bool | None = None  # of snapshots: whether the file has one column a time step


def answered(answers: Answers, *keywords: str) -> dict[str, Any]:
    return {keyword: answers.get(keyword) or None for keyword in keywords}


def typed_number(answers: Answers, keyword: str, label: str) -> float | None:
    text = plain(answers.get(keyword, "")).strip()
    found = number_in(text, "," if "," in text else ".")
    if text and (found is None or found[1]):
        raise InputError(f"{label} is {quoted(text)}; give a plain number.")
    return found[0] if found else None


def offer(label: str, keyword: str, options: Mapping[str, str], default: str) -> Ambiguous:
    """The default comes first, as the empty answer."""
    others = {key: name for key, name in options.items() if key != default}
    return Ambiguous(label, keyword, {"": options[default], **others})
