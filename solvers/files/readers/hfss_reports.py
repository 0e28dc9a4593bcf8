"""HFSS's exported reports, in which each cut is a column: dB(GainTotal) [] - Phi='90deg'."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from solvers.core.checks import InputError
from solvers.files.formats.delimited import Row
from solvers.files.tables.table import Table

Settings = tuple[tuple[str, float], ...]  # roles, with their values in degrees or hertz
_SETTING = re.compile(
    r"([$\w]{1,40}) ?= ?'?([-+]?\d{1,20}(?:\.\d{0,20})?(?:e[-+]?\d\d?)?)"
    r"(?: ?(deg|rad|[kmg]?hz))?[\w°]{0,10}'?",
    re.I,
)
_ROLES = {"theta": "theta", "phi": "phi", "freq": "frequency"}
_FACTORS = {"": 1, "deg": 1, "rad": 180 / math.pi, "hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
_TITLES = {"theta": "Theta [deg]", "phi": "Phi [deg]", "frequency": "Freq [Hz]"}


def split_title(title: str) -> tuple[str, Settings]:
    """The quantity, and the angle and the frequency that hold for the whole column."""
    settings = {
        _ROLES[name]: float(value) * _FACTORS[unit]
        for name, value, unit in _SETTING.findall(title[:400].lower())
        if name in _ROLES and (unit or name != "freq")
    }
    return _SETTING.sub("", title[:400]).strip(" -,"), tuple(sorted(settings.items()))


def stacked(
    table: Table, traces: Mapping[int, str], others: Mapping[int, str]
) -> tuple[Table, list[str]]:
    """The traces under one another, with their settings as columns; and each column's role.

    `traces` and `others` give the roles of the columns that are kept.
    """
    cuts: dict[Settings, dict[str, int]] = {}
    for column, role in traces.items():
        cut = cuts.setdefault(split_title(table.titles[column])[1], {})
        if cut.setdefault(role, column) != column:
            raise InputError(
                f"Columns {cut[role] + 1} and {column + 1} are for the same cut; keep one."
            )
    kinds = {
        tuple((role, split_title(table.titles[cut[role]])[0]) for role in sorted(cut))
        for cut in cuts.values()
    }
    set_roles = {tuple(role for role, _ in settings) for settings in cuts}
    if len(kinds) > 1 or len(set_roles) > 1:
        raise InputError("Its cuts hold different quantities or units; keep traces of one kind.")
    quantities = dict(kinds.pop())
    added = [role for role in set_roles.pop() if role not in others.values()]
    shared = [table.cells(column) for column in others]
    rows = []
    for settings, cut in cuts.items():
        constants = [f"{value:.12g}" for role, value in settings if role in added]
        if table.decimal == ",":
            constants = [text.replace(".", ",") for text in constants]
        own = zip(*(table.cells(cut[role]) for role in quantities), strict=True)
        for at, cells in enumerate(own):
            if any(cells):  # a cut may be shorter than the others
                line = table.rows[at].line
                rows.append(Row(line, [*(column[at] for column in shared), *cells, *constants]))
    titles = [*(table.titles[column] for column in others), *quantities.values()]
    titles += [_TITLES[role] for role in added]
    return replace(table, titles=titles, rows=rows), [*others.values(), *quantities, *added]
