"""The first rows of an uploaded table, with the role of each column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from solvers.core.checks import InputError
from solvers.files.formats.arrays import ARRAY_FORMATS
from solvers.files.formats.source import Ambiguous, Source
from solvers.files.positions import positions
from solvers.files.readers import bounds, element_patterns, masks, matrices, pattern_tables, weights
from solvers.files.tables.roles import SHARED_ROLES, Proposal, answered_roles
from solvers.files.tables.table import Table
from solvers.files.uploads.array import position_choices
from solvers.files.uploads.upload import Answers

SHOWN_ROWS = 5
# After a change of one of these, the columns are others, and their roles are void.
RESHAPING = ("part", "layout", "first_row", "first_column", "decimal")


@dataclass(frozen=True)
class Preview:
    """The corner of a file's table, with what each column is taken for."""

    titles: list[str]  # of every column
    rows: list[list[str]]  # the first few
    row_count: int
    roles: list[str]  # keys of `options`, or "" where the user must choose; answered as "columns"
    options: Mapping[str, str]
    is_turned: bool | None = None  # answered as "layout"; None if the table cannot be turned

    def with_role(self, column: int, role: str) -> list[str]:
        """The roles after a choice. A column that had that role takes the one given up."""
        is_single = role not in SHARED_ROLES
        roles = [self.roles[column] if is_single and old == role else old for old in self.roles]
        roles[column] = role
        return roles


def _preview(
    table: Table, proposal: Proposal, answers: Answers, options: Mapping[str, str]
) -> Preview:
    width = len(table.titles)
    return Preview(
        table.titles,
        [(row.cells + [""] * width)[:width] for row in table.rows[:SHOWN_ROWS]],
        len(table.rows),
        answered_roles(table, proposal, answers.get("columns") or None, options),
        options,
    )


def _positions_preview(source: Source, answers: Answers) -> Preview:
    choices = position_choices({**answers, "radius_m": ""})
    try:
        table = positions.table_in(source, choices)
    except Ambiguous as question:
        if question.keyword not in ("layout", "first_row"):
            raise
        # Show the file as it stands, so that the user can see what is being asked.
        as_it_stands = replace(
            choices, layout=choices.layout or "rows", first_row=choices.first_row or "data"
        )
        table = positions.table_in(source, as_it_stands)
    try:
        proposal = positions.proposal_for(table, source, choices)
    except InputError:  # a faulty cell, perhaps in a column that the user will leave out
        proposal = Proposal([""] * len(table.titles))
    return replace(_preview(table, proposal, answers, positions.ROLES), is_turned=table.is_turned)


def preview(sources: Sequence[Source], kind: str, answers: Answers) -> Preview | None:
    """None for a file that shows no table as yet; `interpret` says why."""
    source = sources[0]
    part = answers.get("part") or None
    try:
        if kind == "positions":
            return _positions_preview(source, answers)
        if kind == "mask":
            table = masks.mask_table(source, part)
            return _preview(table, masks.proposed_regions(table), answers, masks.ROLES)
        if kind == "bounds":
            table = bounds.bounds_table(source, part)
            return _preview(table, bounds.proposed_bounds(table), answers, bounds.ROLES)
        if kind == "weights" and not weights.export_facts(source):
            table = weights.weights_table(source, part)
            return _preview(table, weights.proposed_weights(table), answers, weights.ROLES)
        if kind == "pattern" and not element_patterns.is_simulators(source):
            table = pattern_tables.pattern_table(source, part)
            proposal = pattern_tables.proposed_pattern(table)
            return _preview(table, proposal, answers, pattern_tables.ROLES)
        if kind == "matrix" and source.format not in ARRAY_FORMATS:
            table, imaginary = matrices.sample_tables(source, part)
            proposal = matrices.proposed_sensors(table, imaginary)
            return _preview(
                matrices.as_written(table, imaginary), proposal, answers, matrices.ROLES
            )
    except InputError:
        pass
    return None
