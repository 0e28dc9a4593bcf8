"""FIR taps as a header for C99 and C++: their table, the non-zero ones as lists, and their code."""

import re
from collections.abc import Iterable, Mapping
from string import Template
from textwrap import fill
from typing import Any

import numpy as np

from solvers.broadband.scenario.firmware import storage_bits
from solvers.core.checks import Array, InputError, quoted

USUAL_PREFIX = "sparsebeam"
_PREFIX = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,39}")

# In these, $p is the prefix, and $P the prefix in capitals.
_HISTORY = """
/* The last ${P}_TAPS samples. Start from zeros: static ${p}_state state; */
typedef struct {
    unsigned newest;
    $sample history[${P}_TAPS][${P}_MICROPHONES];
} ${p}_state;

/* Takes one sample from each microphone. */
static inline void ${p}_push(${p}_state *state, const $sample *samples)
{
    state->newest = (state->newest + 1) % ${P}_TAPS;
    for (int m = 0; m < ${P}_MICROPHONES; m++)
        state->history[state->newest][m] = samples[m];
}

/* Runs the lists' entries from first up to end over the history.$remark */
static inline $total ${p}_sum(const ${p}_state *state, uint32_t first, uint32_t end)
{
    $total sum = 0;
    for (uint32_t i = first; i < end; i++) {
        int row = (int)state->newest - ${p}_delay[i];
        if (row < 0)
            row += ${P}_TAPS;
        sum += ($total)${p}_value[i] * state->history[row][${p}_microphone[i]];
    }
    return sum;
}
"""
_ONE_BEAM = """
/* Takes one sample from each microphone, and returns one of the output. */
static inline $total ${p}_process(${p}_state *state, const $sample *samples)
{
    ${p}_push(state, samples);
    return ${p}_sum(state, 0, ${P}_NONZERO);
}
"""
_MANY_BEAMS = """
/* One beam's output for the samples last pushed; zero if there is no such beam. */
static inline $total ${p}_output(const ${p}_state *state, unsigned beam)
{
    return beam < ${P}_BEAMS ? ${p}_sum(state, ${p}_first[beam], ${p}_first[beam + 1]) : 0;
}

/* Both steps. The beams share the history, so the beam may change at any sample. */
static inline $total ${p}_process(${p}_state *state, unsigned beam, const $sample *samples)
{
    ${p}_push(state, samples);
    return ${p}_output(state, beam);
}
"""


def checked_prefix(prefix: object) -> str:
    """C reserves the names that begin with an underscore."""
    if not (isinstance(prefix, str) and _PREFIX.fullmatch(prefix)):
        raise InputError(
            f"The prefix is {quoted(prefix)}; give a C name of up to 40 letters (A to Z), digits "
            "and underscores, which begins with a letter."
        )
    return prefix


def _list(kind: str, name: str, cells: Iterable[object]) -> str:
    """C has no empty array, so a design without taps gets one entry that is never read."""
    body = fill(
        ", ".join(map(str, cells)) or "0", 100, initial_indent="    ", subsequent_indent="    "
    )
    return f"static const {kind} {name}[] = {{\n{body}\n}};"


def _braced(cells: Array, indent: str = "") -> str:
    """A table of texts as an initialiser, with a line for each innermost row."""
    if cells.ndim == 1:
        return f"{{{', '.join(cells)}}}"
    inner = indent + "    "
    return "{\n" + "".join(f"{inner}{_braced(part, inner)},\n" for part in cells) + indent + "}"


def c_header(
    taps: Array,
    positions_m: Array,
    facts: Mapping[str, Any],
    prefix: str = USUAL_PREFIX,
    beams_deg: Array | None = None,
) -> bytes:
    """`taps` are microphone × tap; with the directions `beams_deg`, beam × microphone × tap.

    `facts` go into a comment. With "tap_bits" and "tap_step" among them, taps are integers.
    """
    capitals = prefix.upper()
    *_, microphones, delays = used = np.nonzero(taps)
    sizes = {"MICROPHONES": taps.shape[-2], "TAPS": taps.shape[-1]}
    if beams_deg is not None:
        sizes = {"BEAMS": len(taps), **sizes}
    defines = sizes | {"NONZERO": len(delays), "RATE_HZ": f"{facts['rate_hz']:.10g}"}
    if "delay_samples" in facts:
        defines["DELAY_SAMPLES"] = facts["delay_samples"]
    if "tap_bits" in facts:
        kind = f"int{storage_bits(facts['tap_bits'])}_t"
        entries = np.rint(taps / facts["tap_step"]).astype(np.int64)
        cells = entries.astype(str)
        fraction_bits = -round(np.log2(facts["tap_step"]))
        defines["FRACTION_BITS"] = f"({fraction_bits}) /* tap = entry / 2^this */"
        largest_sum = int(np.abs(entries).sum(axis=(-2, -1)).max())
        defines["SAMPLE_BITS"] = min(64 - largest_sum.bit_length(), 32)
        remark = (
            f"\n   Divide it by 2^{capitals}_FRACTION_BITS. "
            f"Samples of up to {defines['SAMPLE_BITS']} bits cannot overflow it."
        )
        words = {"sample": "int32_t", "total": "int64_t", "remark": remark}
    else:
        kind = "float"
        cells = np.char.mod("%.9ef", taps)
        words = {"sample": "float", "total": "float", "remark": ""}
    headroom = np.ceil(100 * np.abs(taps).sum(axis=(-2, -1)).max()) / 100
    shape = "".join(f"[{capitals}_{name}]" for name in sizes)
    lines = [
        "/*",
        *(f" * {name}: {value}" for name, value in facts.items()),
        *(f" * microphone {m} (m): {place.tolist()}" for m, place in enumerate(positions_m)),
        f" * The output can reach {headroom:g} times the largest sample; clip it if you narrow it.",
        " */",
        "#pragma once",
        "#include <stdint.h>\n",
        *(f"#define {capitals}_{name} {value}" for name, value in defines.items()),
        f"\nstatic const {kind} {prefix}_taps{shape} = {_braced(cells)};\n",
        f"/* The {capitals}_NONZERO taps that are not zero. */",
        _list("uint8_t", f"{prefix}_microphone", microphones),
        _list("uint16_t", f"{prefix}_delay", delays),
        _list(kind, f"{prefix}_value", cells[used]),
    ]
    if beams_deg is not None:
        azimuths, elevations = np.char.mod("%#.7gf", beams_deg).T
        lines += [
            "\n/* Where each beam's entries begin in those lists, and where it points. */",
            _list("uint32_t", f"{prefix}_first", np.searchsorted(used[0], range(len(taps) + 1))),
            _list("float", f"{prefix}_azimuth_deg", azimuths),
            _list("float", f"{prefix}_elevation_deg", elevations),
        ]
    code = Template(_HISTORY + (_ONE_BEAM if beams_deg is None else _MANY_BEAMS))
    return "\n".join([*lines, code.substitute(words, p=prefix, P=capitals)]).encode()
