"""The rows that cases yield, and the Markdown tables that they make.

The terminal shows everything. The page leaves out our targets and the comparisons with a release.
"""

import re
from typing import NamedTuple

RELEASE = "7a7a37b"
COLUMNS = "What", "Ours", "Peer", "Target"
METHOD_COLUMNS = "Method", "Problem", "Ours", "Peer", "Peak MB", "Target"


def short(value):
    text = f"{value:.0f}" if abs(value) >= 100 or value == round(value) else f"{value:.3g}"
    return "0" if text == "-0" else text.replace("-", "−")


def amount(value, unit):
    if unit == "ms" and value >= 1000:
        return f"{short(value / 1000)} s"
    return f"{short(value)} {unit}".strip()


def times(ratio):
    return f"{ratio:.0f}×" if ratio >= 10 else f"{ratio:.2g}×" if ratio < 1 else f"{ratio:.2f}×"


class Row(NamedTuple):
    """One figure. `most` and `least` limit our value, and `most_ratio` ours over the peer's.

    A `minor` row is printed, but does not stand on the page. Nor does a `peer` that is `RELEASE`.
    """

    what: str
    ours: float
    unit: str
    most: float | None = None
    peer: str = ""
    theirs: float | None = None
    most_ratio: float | None = None
    least: float | None = None
    peak_mb: float | None = None
    minor: bool = False

    def is_met(self):
        return (
            (self.most is None or self.ours <= self.most)
            and (self.least is None or self.ours >= self.least)
            and (self.most_ratio is None or self.ours <= self.most_ratio * self.theirs)
        )

    def verdict(self):
        """Its targets, and whether they are met; empty without any."""
        targets = []
        if self.most is not None:
            targets.append(f"≤ {amount(self.most, self.unit)}")
        if self.least is not None:
            targets.append(f"≥ {amount(self.least, self.unit)}")
        if self.most_ratio is not None:
            targets.append(f"≤ {self.most_ratio:g}×")
        if not targets:
            return ""
        return f"{', '.join(targets)}: {'met' if self.is_met() else 'MISSED'}"

    def our_text(self):
        text = amount(self.ours, self.unit)
        if self.peer and self.unit == "ms":
            text += f" ({times(self.ours / self.theirs)})"
        return f"{text}; peak {self.peak_mb:.0f} MB" if self.peak_mb else text

    def cells(self):
        theirs = f"{self.peer}: {amount(self.theirs, self.unit)}" if self.peer else ""
        return {
            "What": self.what,
            "Ours": self.our_text(),
            "Peer": theirs,
            "Target": self.verdict(),
        }


class MethodRow(NamedTuple):
    """A method beside its peer on one problem: the time, and the figure of merit."""

    method: str
    problem: str
    time: Row
    figure: Row
    peak_mb: float

    def cells(self):
        time, figure = self.time, self.figure
        theirs = f"{amount(figure.theirs, figure.unit)} in {amount(time.theirs, time.unit)}"
        return {
            "Method": self.method,
            "Problem": self.problem,
            "Ours": f"{figure.what} {figure.our_text()} in {time.our_text()}",
            "Peer": f"{time.peer}: {theirs}",
            "Peak MB": f"{self.peak_mb:.0f}",
            "Target": "; ".join(filter(None, [figure.verdict(), time.verdict()])),
        }


class Failure(NamedTuple):
    what: str
    reason: str

    def cells(self):
        reason = f"**Failed to run:** {self.reason.replace('|', '/')}"
        return {"What": self.what, "Method": self.what, "Ours": reason}


def columns_of(section):
    return METHOD_COLUMNS if section == "methods" else COLUMNS


def _line(cells):
    return f"| {' | '.join(cells)} |"


def line_of(columns, row):
    cells = row.cells()
    return _line(cells.get(column, "") for column in columns)


def table_of(columns, rows):
    rule = "|" + "---|" * len(columns)
    return "\n".join([_line(columns), rule, *(line_of(columns, row) for row in rows)])


def _published(rows):
    for row in rows:
        if not isinstance(row, Row):
            yield row
        elif not row.minor:
            yield row._replace(peer="", most_ratio=None) if row.peer == RELEASE else row


def with_table(page, section, rows):
    """The page's text, with that section's table in place of the one between its markers."""
    shown = list(_published(rows))
    filled = {column for row in shown for column, text in row.cells().items() if text}
    columns = [column for column in columns_of(section) if column in filled - {"Target"}]
    start = f"<!-- table: {section} -->"
    end = "<!-- end of table -->"
    block = f"{start}\n\n{table_of(columns, shown)}\n\n{end}"
    text, count = re.subn(f"{start}.*?{end}", lambda _: block, page, flags=re.DOTALL)
    if count != 1:
        raise ValueError(f"The page needs one {start}, and {end} after it.")
    return text
