"""FIR taps as a C99 header: their table, the non-zero ones as lists, and code that runs them."""

from collections.abc import Iterable, Mapping
from textwrap import fill
from typing import Any

import numpy as np

from solvers.core.checks import Array

_RUNNER = """
/* The last SPARSEBEAM_TAPS samples. Start from zeros: sparsebeam_state state = {{0}}; */
typedef struct {{
    unsigned newest;
    {sample} history[SPARSEBEAM_TAPS][SPARSEBEAM_MICROPHONES];
}} sparsebeam_state;

/* Takes one sample from each microphone, and returns one of the output.{remark} */
static inline {total} sparsebeam_process(sparsebeam_state *state, const {sample} *samples)
{{
    {total} sum = 0;
    state->newest = (state->newest + 1) % SPARSEBEAM_TAPS;
    for (int m = 0; m < SPARSEBEAM_MICROPHONES; m++)
        state->history[state->newest][m] = samples[m];
    for (int i = 0; i < SPARSEBEAM_NONZERO; i++) {{
        int row = (int)state->newest - sparsebeam_delay[i];
        if (row < 0)
            row += SPARSEBEAM_TAPS;
        sum += ({total})sparsebeam_value[i] * state->history[row][sparsebeam_microphone[i]];
    }}
    return sum;
}}
"""


def _list(kind: str, name: str, cells: Iterable[object]) -> str:
    """C has no empty array, so a design without taps gets one entry that is never read."""
    body = fill(
        ", ".join(map(str, cells)) or "0", 100, initial_indent="    ", subsequent_indent="    "
    )
    return f"static const {kind} sparsebeam_{name}[] = {{\n{body}\n}};"


def c_header(taps: Array, positions_m: Array, facts: Mapping[str, Any]) -> bytes:
    """`facts` go into a comment. With "tap_bits" and "tap_step" among them, taps are integers."""
    microphones, delays = np.nonzero(taps)
    defines = {
        "MICROPHONES": len(taps),
        "TAPS": taps.shape[1],
        "NONZERO": len(delays),
        "RATE_HZ": f"{facts['rate_hz']:.10g}",
    }
    if "tap_bits" in facts:
        kind = f"int{max(8, 1 << (facts['tap_bits'] - 1).bit_length())}_t"
        entries = np.rint(taps / facts["tap_step"]).astype(np.int64)
        cells = [list(map(str, row)) for row in entries]
        fraction_bits = -round(np.log2(facts["tap_step"]))
        defines["FRACTION_BITS"] = f"({fraction_bits}) /* tap = entry / 2^this */"
        sample_bits = min(64 - int(np.abs(entries).sum()).bit_length(), 32)
        remark = (
            "\n   Divide it by 2^SPARSEBEAM_FRACTION_BITS. "
            f"Samples of up to {sample_bits} bits cannot overflow it."
        )
        runner = _RUNNER.format(sample="int32_t", total="int64_t", remark=remark)
    else:
        kind = "float"
        cells = [[f"{tap:.9e}f" for tap in row] for row in taps]
        runner = _RUNNER.format(sample="float", total="float", remark="")
    lines = [
        "/*",
        *(f" * {name}: {value}" for name, value in facts.items()),
        *(f" * microphone {m} (m): {place.tolist()}" for m, place in enumerate(positions_m)),
        " */",
        "#pragma once",
        "#include <stdint.h>\n",
        *(f"#define SPARSEBEAM_{name} {value}" for name, value in defines.items()),
        f"\nstatic const {kind} sparsebeam_taps[SPARSEBEAM_MICROPHONES][SPARSEBEAM_TAPS] = {{",
        *(f"    {{{', '.join(row)}}}," for row in cells),
        "};\n",
        "/* The SPARSEBEAM_NONZERO taps that are not zero. */",
        _list("uint8_t", "microphone", microphones),
        _list("uint16_t", "delay", delays),
        _list(kind, "value", (cells[m][k] for m, k in zip(microphones, delays, strict=True))),
        runner,
    ]
    return "\n".join(lines).encode()
