"""A page's mask, as tables of `Row`s, and every edit of it: by a slider, a rule or a remedy."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from solvers.masks import LOWEST_DB

FIRST_RIPPLE_DB = 1.0  # of a pencil beam that is widened into a flat top
# The columns, for a handle that drags one cell. A table has either of the last two, or neither.
START, STOP, UPPER_DB, LOWER_DB = range(4)
CENTRE = END_DB = 4
_COLUMNS = {"start": START, "stop": STOP, "upper_db": UPPER_DB, "lower_db": LOWER_DB}


class Row(tuple[Any, ...]):
    """One region of a mask. It is a plain tuple to links, saved files and scripts.

    Tables differ in their number of columns, which a `NamedTuple` would not allow.
    """

    __slots__ = ()

    @property
    def start(self) -> float:
        """In degrees, or for a ring in u."""
        return self[START]

    @property
    def stop(self) -> float:
        return self[STOP]

    @property
    def upper_db(self) -> float:
        return self[UPPER_DB]

    @property
    def lower_db(self) -> float | None:
        """None in a side-lobe region."""
        return self[LOWER_DB] if len(self) > LOWER_DB else None

    @property
    def end_db(self) -> float:
        """A tilted sector's upper bound at its `stop`."""
        return self[END_DB]

    @property
    def centre(self) -> tuple[float | None, ...]:
        """A ring's u and v, or a cone's azimuth and elevation. None stands for the look's."""
        return self[CENTRE:]

    @property
    def follows_look(self) -> bool:
        return all(cell is None for cell in self.centre)

    @property
    def width(self) -> float:
        return self.stop - self.start

    def replaced(self, **cells: Any) -> "Row":
        """With other cells, by their names."""
        row = list(self)
        for name, value in cells.items():
            if name == "centre":
                row[CENTRE:] = value
            else:
                row[END_DB if name == "end_db" else _COLUMNS[name]] = value
        return Row(row)


MaskTable = tuple[Row, ...]


def with_row(table: MaskTable, index: int, **cells: Any) -> MaskTable:
    return (*table[:index], table[index].replaced(**cells), *table[index + 1 :])


def without_row(table: MaskTable, index: int) -> MaskTable:
    return table[:index] + table[index + 1 :]


def side_rows(table: MaskTable) -> list[int]:
    return [index for index, row in enumerate(table) if row.lower_db is None]


def _main_rows(table: MaskTable) -> list[int]:
    return [index for index, row in enumerate(table) if row.lower_db is not None]


def main_lobes(table: MaskTable) -> MaskTable:
    return tuple(table[index] for index in _main_rows(table))


def side_lobes(table: MaskTable) -> MaskTable:
    return tuple(table[index] for index in side_rows(table))


def _widest(table: MaskTable, indices: Iterable[int]) -> int | None:
    return max(indices, key=lambda index: table[index].width, default=None)


# Levels


def side_level_db(table: MaskTable) -> float | None:
    """The level of the widest side-lobe region."""
    index = _widest(table, side_rows(table))
    return None if index is None else table[index].upper_db


def with_side_level(table: MaskTable, level_db: float) -> MaskTable:
    """Every side-lobe region moved alike, so that notches keep their depth."""
    shift_db = level_db - (side_level_db(table) or 0)
    for index in side_rows(table):
        table = with_row(table, index, upper_db=_shifted_db(table[index].upper_db, shift_db))
    return table


def _notch(table: MaskTable) -> int | None:
    """The last side-lobe region that lies within an earlier one."""
    sides = side_rows(table)
    inner = (
        index
        for index in sides
        for outer in sides
        if outer < index
        and table[outer].start <= table[index].start <= table[index].stop <= table[outer].stop
    )
    return max(inner, default=None)


def notch_level_db(table: MaskTable) -> float | None:
    index = _notch(table)
    return None if index is None else table[index].upper_db


def with_notch_level(table: MaskTable, level_db: float) -> MaskTable:
    index = _notch(table)
    return table if index is None else with_row(table, index, upper_db=level_db)


def ripple_db(table: MaskTable) -> float | None:
    """Of the widest main lobe; None for a pencil beam."""
    if (index := _widest(table, _main_rows(table))) is None:
        return None
    main = table[index]
    assert main.lower_db is not None
    return round(main.upper_db - main.lower_db, 6) if main.width else None


def with_ripple(table: MaskTable, peak_to_peak_db: float) -> MaskTable:
    for index in _main_rows(table):
        table = with_row(table, index, lower_db=round(table[index].upper_db - peak_to_peak_db, 6))
    return table


def with_floors_lowered(table: MaskTable, by_db: float) -> MaskTable:
    return tuple(
        row if row.lower_db is None else row.replaced(lower_db=_shifted_db(row.lower_db, -by_db))
        for row in table
    )


def _shifted_db(level_db: float, by_db: float) -> float:
    return max(round(level_db + by_db, 6), LOWEST_DB)


# The main lobes of a table, and the transitions beside them


class _Transition(NamedTuple):
    """The gap from an edge of a main lobe to the side-lobe region across from it."""

    main: int
    side: int
    direction: int  # −1 from the main lobe's start, and +1 from its stop

    def main_edge(self, table: MaskTable) -> float:
        return table[self.main].stop if self.direction > 0 else table[self.main].start

    def side_edge(self, table: MaskTable) -> float:
        return table[self.side].start if self.direction > 0 else table[self.side].stop

    def width(self, table: MaskTable) -> float:
        return self.direction * (self.side_edge(table) - self.main_edge(table))

    def with_side_edge(self, table: MaskTable, place: float) -> MaskTable:
        return (with_start if self.direction > 0 else with_stop)(table, self.side, place)


def with_start(table: MaskTable, index: int, place: float) -> MaskTable:
    """An edge never passes the region's other one."""
    return with_row(table, index, start=min(round(place, 6), table[index].stop))


def with_stop(table: MaskTable, index: int, place: float) -> MaskTable:
    return with_row(table, index, stop=max(round(place, 6), table[index].start))


def _transitions(table: MaskTable) -> list[_Transition]:
    found = []
    for main in _main_rows(table):
        for direction in (-1, 1):
            gaps = (_Transition(main, row, direction) for row in range(len(table)) if row != main)
            beyond = (gap for gap in gaps if gap.width(table) >= 0)
            nearest = min(beyond, key=lambda gap: gap.width(table), default=None)
            if nearest is not None and table[nearest.side].lower_db is None:
                found.append(nearest)
    return found


def transition_width(table: MaskTable) -> float | None:
    return min((round(abs(gap.width(table)), 6) for gap in _transitions(table)), default=None)


def with_transition_width(table: MaskTable, width: float) -> MaskTable:
    for gap in _transitions(table):
        table = gap.with_side_edge(table, gap.main_edge(table) + gap.direction * width)
    return table


def main_lobe_width(table: MaskTable) -> float | None:
    index = _widest(table, _main_rows(table))
    return None if index is None else round(table[index].width, 6)


def with_main_lobe_width(table: MaskTable, width: float, *, rings: bool) -> MaskTable:
    """Widen every main lobe alike, about its middle; a ring grows outwards. The gaps move along."""
    growth = width - (main_lobe_width(table) or 0)
    shifts = {-1: 0, 1: growth} if rings else {-1: -growth / 2, 1: growth / 2}
    for gap in _transitions(table):
        table = gap.with_side_edge(table, gap.side_edge(table) + shifts[gap.direction])
    for index in _main_rows(table):
        table = with_start(table, index, table[index].start + shifts[-1])
        table = with_stop(table, index, table[index].stop + shifts[1])
        main = table[index]
        if width and main.lower_db is not None and main.lower_db >= main.upper_db:
            table = with_row(table, index, lower_db=main.upper_db - FIRST_RIPPLE_DB)
    return table


# The room that side-lobe regions leave about the look direction


def _nearest_about_look(table: MaskTable) -> int | None:
    rows = [index for index in side_rows(table) if table[index].follows_look]
    return min(rows, key=lambda index: table[index].start, default=None)


def main_lobe_edge(table: MaskTable) -> float | None:
    """For rings or cones: how far from the look direction the side lobes begin."""
    index = _nearest_about_look(table)
    return None if index is None else table[index].start


def with_main_lobe_edge(table: MaskTable, edge: float) -> MaskTable:
    index = _nearest_about_look(table)
    return table if index is None else with_start(table, index, edge)


def _flanks(table: MaskTable, look_deg: float) -> tuple[int | None, int | None]:
    """The widest sector on each side of the look direction; they bound the main lobe."""
    left = [index for index, row in enumerate(table) if row.start + row.stop < 2 * look_deg]
    right = [index for index in range(len(table)) if index not in left]
    return _widest(table, left), _widest(table, right)


def half_width_deg(table: MaskTable, look_deg: float) -> float | None:
    """For side-lobe sectors: how far from the look direction they begin."""
    left, right = _flanks(table, look_deg)
    gaps = [look_deg - table[left].stop] if left is not None else []
    gaps += [table[right].start - look_deg] if right is not None else []
    return round(max(gaps), 6) if gaps else None


def with_half_width(
    table: MaskTable, look_deg: float, half_deg: float, about_deg: float | None = None
) -> MaskTable:
    """The flanks of `look_deg` moved to `half_deg` from it, or from a new look, `about_deg`."""
    left, right = _flanks(table, look_deg)
    middle_deg = look_deg if about_deg is None else about_deg
    if left is not None:
        table = with_stop(table, left, min(middle_deg - half_deg, 180))
    if right is not None:
        table = with_start(table, right, max(middle_deg + half_deg, -180))
    return table


def _with_edges_moved(table: MaskTable, moved: Callable[[float], float]) -> MaskTable:
    return tuple(row.replaced(start=moved(row.start), stop=moved(row.stop)) for row in table)


def turned(table: MaskTable, by_deg: float) -> MaskTable:
    return _with_edges_moved(table, lambda edge: min(max(round(edge + by_deg, 6), -180), 180))


def with_ends(table: MaskTable, old_limit_deg: float, new_limit_deg: float) -> MaskTable:
    """The mask for another geometry: a line's ends at ±90° become a plane's at ±180°, and back."""

    def moved(edge: float) -> float:
        at_end = abs(edge) >= min(old_limit_deg, new_limit_deg)
        return (new_limit_deg if edge > 0 else -new_limit_deg) if at_end else edge

    return table if old_limit_deg == new_limit_deg else _with_edges_moved(table, moved)
