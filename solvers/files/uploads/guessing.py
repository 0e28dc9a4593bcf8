"""Which files of an upload belong together, and what each is likely to hold."""

import re
from collections.abc import Mapping, Sequence

from solvers.core.checks import Array, InputError
from solvers.files.formats.arrays import ARRAY_FORMATS, arrays_in
from solvers.files.formats.complex_text import holds_complex_text
from solvers.files.formats.delimited import Row, is_numeric
from solvers.files.formats.source import Source, parsed_once
from solvers.files.readers import bounds, element_patterns, masks, matrices, pattern_tables, weights
from solvers.files.readers.recordings import SOUND_FORMATS
from solvers.files.scenarios import FORMAT
from solvers.files.tables.table import file_rows
from solvers.files.tables.units import title_parts
from solvers.files.tables.vocabulary import coordinate_named, names_codes

_ERROR_WORDS = {"error", "errors", "err", "bound", "tolerance", "tol", "uncertainty"}
_WEIGHT_WORDS = {"weight", "weights", "w", "excitation", "taper", "magnitude", "mag"}


@parsed_once
def _is_pattern(source: Source) -> bool:
    """From its first lines alone, since this is asked of every file of an upload."""
    lines = source.opening(1000).split("\n")[:5]
    titled = (_pattern_or_weights(re.split("[,;\t]", line)) for line in lines if line[:1] != "#")
    return element_patterns.is_simulators(source) or "pattern" in titled


def grouped(sources: Sequence[Source]) -> list[list[Source]]:
    """Files chosen together: positions first, since data follow them; patterns or sounds as one."""

    def natural(source: Source) -> list[int | str]:
        return [int(p) if p.isdecimal() else p for p in re.split(r"(\d+)", source.name.lower())]

    def is_data(source: Source) -> bool:
        return source.format in ARRAY_FORMATS or holds_complex_text(source.opening(2000))

    sounds = sorted((source for source in sources if source.format in SOUND_FORMATS), key=natural)
    patterns = sorted(filter(_is_pattern, sources), key=natural)
    together = set(map(id, sounds + patterns))
    others = sorted((source for source in sources if id(source) not in together), key=is_data)
    return [[source] for source in others] + [group for group in (patterns, sounds) if group]


def _kind_by_form(source: Source) -> str | None:
    """The kind "pattern" or "weights", where the file's form says so."""
    if element_patterns.is_simulators(source):
        return "pattern"
    if weights.export_facts(source):
        return "weights"
    if source.format in ARRAY_FORMATS:
        arrays = [array for array in arrays_in(source).values() if array.size > 1]
        is_vector = len(arrays) == 1 and arrays[0].squeeze().ndim == 1
        return "weights" if is_vector and arrays[0].dtype.kind == "c" else None
    if source.format == "text":
        start = source.opening()
        lines = [line for line in start.split("\n") if not line.startswith(("#", "%"))]
        if holds_complex_text(start) and not any(map(holds_complex_text, lines[1:])):  # one a line
            return "weights" if len(lines) > 2 else None
    return None


def _kind_by_shapes(arrays: Mapping[str, Array]) -> str:
    found = matrices.matrices_in(arrays).values()
    has_data = any(matrices.is_complex(parts) or min(parts[0].shape) > 4 for parts in found)
    return "matrix" if has_data and "excitations" not in arrays else "positions"


def _pattern_or_weights(cells: Sequence[str]) -> str | None:
    titles = [title_parts(cell)[0] for cell in cells]
    roles = set(map(pattern_tables.title_role, cells))
    coordinates = set(map(coordinate_named, titles))
    if coordinates & {"x", "y", "east", "latitude", "radius"}:
        return None
    has_angles = "theta" in roles or ("azimuth" in roles and "id" not in roles)
    if has_angles and roles & {"gain", "imag"}:
        return "pattern"
    if "azimuth" in coordinates:
        return None
    parts = [role for words in titles if (role := weights.weight_column(words))]
    if parts.count("real") == parts.count("imag") == 1:
        return "weights"
    words = {word for title in titles for word in title}
    has_power = words & (weights.POWER_WORDS | weights.ATTENUATION_WORDS)
    has_codes = any(names_codes(cell) for cell in cells if "phase" in cell.lower())
    is_feed = (has_power or has_codes) and ("phase" in parts or "port" in words)
    return "weights" if (words & _WEIGHT_WORDS or is_feed) and not words & _ERROR_WORDS else None


def _kind_by_titles(cells: list[str]) -> str | None:
    titles = [title_parts(cell)[0] for cell in cells[:100]]
    if {"from", "upper"} <= set(map(masks.mask_column, titles)):
        return "mask"
    if kind := _pattern_or_weights(cells[:100]):
        return kind
    if {"x", "y", "east", "latitude", "azimuth"} & set(map(coordinate_named, titles)):
        return "positions"
    if {"amplitude", "phase"} <= set(map(bounds.bound_column, titles)):
        return "bounds"
    return "matrix" if len(matrices.iq_pairs(cells[:100])) > 1 else None


def _cannot_be_bounds(header: Row, body: Sequence[Row]) -> bool:
    """Weights have an amplitude and a phase too, but only theirs go below zero."""
    titles = [title_parts(cell)[0] for cell in header.cells]
    if any(_ERROR_WORDS.intersection(words) for words in titles):
        return False
    columns = [k for k, words in enumerate(titles) if bounds.bound_column(words)]
    cells = (cell for row in body for k in columns for cell in row.cells[k : k + 1])
    return any(cell.startswith("-") and is_numeric(cell) for cell in cells)


@parsed_once
def likely_kind(source: Source) -> str:
    """A first guess, which the page shows and the user can change."""
    if source.format in SOUND_FORMATS:
        return "recording"
    try:
        if kind := _kind_by_form(source):
            return kind
        if source.format in ARRAY_FORMATS:
            return _kind_by_shapes(arrays_in(source))
        if source.format == "text":
            text = source.opening()
            if FORMAT in text or FORMAT.encode() in source.data:
                return "scenario"
            if holds_complex_text(text):
                return "matrix"
        rows = file_rows(source, None, ".")
        for at, row in enumerate(rows[:30]):
            kind = _kind_by_titles(row.cells)
            if kind == "bounds" and _cannot_be_bounds(row, rows[at + 1 :]):
                return "weights"
            if kind:
                return kind
    except InputError:
        pass  # reading it as positions names the fault
    return "positions"
