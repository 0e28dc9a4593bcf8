"""One colour for each role, in both themes, and a second cue for those who cannot tell colours."""

from typing import NamedTuple

from dashboard.plots.model import Mark
from solvers.scenarios.scenario import MAIN_ROLES

# Light and dark; from Okabe and Ito's colour-blind safe set, darkened where they carry text.
_COLOURS = {
    "paper": ("#d9730d", "#f5a04a"),
    "recommended": ("#0067a8", "#5cb8f0"),
    "limit": ("#22272e", "#e6eaef"),
    "good": ("#00936b", "#2fd3a2"),
    "bad": ("#c2459a", "#f08bcd"),
    "beams": ("#8a7400", "#e6d24a"),
    "notice": ("#c81e1e", "#ffd54a"),
    "muted": ("#66707c", "#9aa5b1"),
    "candidate": ("#b4bcc6", "#566170"),
    "grid": ("#e3e7ec", "#303844"),
    "surface": ("#ffffff", "#181d24"),
}
_OTHERS = (
    ("#00936b", "#2fd3a2"),
    ("#7a4fc4", "#b99af5"),
    ("#66707c", "#9aa5b1"),
    ("#c2459a", "#f08bcd"),
    ("#8a7400", "#e6d24a"),
)
_OTHER_DASHES = ((8, 4), (2, 3), (10, 3, 2, 3), (4, 4), (14, 4), (2, 3, 2, 8))
_PINNED_DASH = (8, 4, 2, 4)
NOTICE = "notice"  # the role of what a lesson marks
PINNED = "pinned "  # before a role


def line_mark(role: str) -> Mark:
    """A baseline's pattern is thin, so that it does not hide those of the two designs."""
    return "line" if role in MAIN_ROLES else "thin"


class Stroke(NamedTuple):
    colour: str
    width: float
    dash: tuple[int, ...]
    alpha: float


class Style(NamedTuple):
    dark: bool = False
    presenter: bool = False
    wide: bool = False  # presenting on a screen of many pixels

    @property
    def scale(self) -> float:
        if not self.presenter:
            return 1.0
        return 2.0 if self.wide else 1.5

    def colour(self, role: str) -> str:
        role = role.removeprefix(PINNED)
        pair = _OTHERS[int(role[5:]) % len(_OTHERS)] if role.startswith("other") else _COLOURS[role]
        return pair[self.dark]

    def stroke(self, mark: Mark, role: str) -> Stroke:
        """The paper's line is the broader, so it still shows where the two designs coincide."""
        width = {"line": 2.4 if role.endswith("paper") else 1.7, "thin": 0.9}.get(mark, 1.5)
        width = {NOTICE: 2.5, "surface": 4.0}.get(role, width)
        dash: tuple[int, ...] = {"dashed": (6, 4), "dotted": (2, 3)}.get(mark, ())
        if mark == "rules":
            dash = {"good": (), "bad": (6, 4)}.get(role, (2, 3))
        if role.startswith("other") and mark in ("line", "dashed"):
            dash = _OTHER_DASHES[int(role[5:]) % len(_OTHER_DASHES)]
        if role.startswith(PINNED) and mark == "line":
            dash = _PINNED_DASH
        alpha = {"band": 0.13, "thin": 0.75, "rules": 0.8}.get(mark, 1)
        if role.startswith(PINNED):
            alpha = 0.6
        return Stroke(self.colour(role), width * self.scale, dash, alpha)


LIGHT = Style()
