"""The C header is compiled and run beside `broadband.apply`."""

import re
import shutil
import subprocess
from functools import partial

import numpy as np
import pytest

from solvers import InputError, solve
from solvers.broadband import BroadbandScenario, apply
from solvers.files import write_design

pytestmark = pytest.mark.skipif(shutil.which("cc") is None, reason="there is no C compiler")

MAIN = """
#include <math.h>
#include <stdio.h>
#include "taps.h"
#ifdef SPARSEBEAM_FRACTION_BITS
typedef int32_t sample;
#else
typedef float sample;
#define SPARSEBEAM_FRACTION_BITS 0
#endif

int main(void)
{
    sparsebeam_state state = {0};
    sample frame[SPARSEBEAM_MICROPHONES];
    printf("%d\\n", SPARSEBEAM_NONZERO);
    while (fread(frame, sizeof frame, 1, stdin) == 1)
        printf("%.17g\\n", ldexp(sparsebeam_process(&state, frame), -SPARSEBEAM_FRACTION_BITS));
    return 0;
}
"""


@pytest.mark.parametrize(
    ("changes", "role"),
    [
        ({}, "recommended"),
        ({"tap_bits": 8}, "recommended"),
        ({"tap_bits": 32}, "recommended"),
        ({"sparsity": 1000}, "paper"),
    ],
    ids=["float", "8 bits", "32 bits", "no taps"],
)
def test_the_exported_function_filters_as_apply_does(tmp_path, changes, role):
    outcome = solve(BroadbandScenario.from_preset("speech_circle", **changes))
    taps = outcome.designs[role].weights
    write_design(outcome, tmp_path / "taps.h", role)
    (tmp_path / "main.c").write_text(MAIN)
    strict = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]
    subprocess.run(["cc", *strict, "main.c", "-lm", "-o", "main"], cwd=tmp_path, check=True)
    samples = np.random.default_rng(0).integers(-(2**23), 2**23, (300, 4))
    is_fixed = "tap_bits" in changes
    stored = samples.astype(np.int32 if is_fixed else np.float32).tobytes()
    count, *output = map(float, subprocess.check_output([tmp_path / "main"], input=stored).split())
    assert count == np.count_nonzero(taps)
    np.testing.assert_allclose(output, apply(taps, samples), atol=1e-6 if is_fixed else 8, rtol=0)
    assert "look_deg: 30" in (tmp_path / "taps.h").read_text()


TWO_HEADERS = """
#include <math.h>
#include <stdio.h>
#include "table.h"
#include "one.h"
#ifdef TABLE_FRACTION_BITS
typedef int32_t sample;
#else
typedef float sample;
#define TABLE_FRACTION_BITS 0
#define SPARSEBEAM_FRACTION_BITS 0
#endif
#define SHOW(sum, bits) printf("%.17g ", ldexp((double)(sum), -(bits)))

int main(void)
{
    static table_state state;
    static sparsebeam_state other;
    sample frame[TABLE_MICROPHONES];
    printf("%d %d\\n", (int)sizeof state, (int)(sizeof table_microphone + sizeof table_delay
        + sizeof table_value + sizeof table_first));
    for (unsigned n = 0; fread(frame, sizeof frame, 1, stdin) == 1; n++) {
        SHOW(table_process(&state, n / 7 % TABLE_BEAMS, frame), TABLE_FRACTION_BITS);
        SHOW(sparsebeam_process(&other, frame), SPARSEBEAM_FRACTION_BITS);
        for (unsigned beam = 0; beam <= TABLE_BEAMS; beam++)
            SHOW(table_output(&state, beam), TABLE_FRACTION_BITS);
    }
    return 0;
}
"""


@pytest.mark.parametrize("compiler", [("cc", "-std=c99"), ("c++", "-std=c++11", "-xc++")], ids=str)
@pytest.mark.parametrize("bits", [0, 16, 32])
def test_every_beam_of_a_set_filters_as_apply_does_beside_another_header(tmp_path, compiler, bits):
    if shutil.which(compiler[0]) is None:
        pytest.skip("there is no such compiler")
    small = {"taps": 24, "multiplications": 32, "tap_bits": bits}
    beams = [(0, 0), (45, 0), (200, 20)]
    outcome = solve(BroadbandScenario.from_preset("speech_circle", beams=beams, **small))
    write_design(outcome, tmp_path / "table.h", prefix="table")
    write_design(outcome, tmp_path / "one.h", "paper")
    (tmp_path / "main.c").write_text(TWO_HEADERS)
    strict = ["-Wall", "-Wextra", "-Werror", "-pedantic"]
    subprocess.run([*compiler, *strict, "main.c", "-lm", "-o", "main"], cwd=tmp_path, check=True)

    # Full scale: noise, and then the signs that drive each beam furthest up and down.
    texts = (tmp_path / "table.h").read_text() + (tmp_path / "one.h").read_text()
    sample_bits = min(map(int, re.findall(r"_SAMPLE_BITS (\d+)", texts)), default=24)
    assert sample_bits == 32 or bits != 16
    full = 2 ** (sample_bits - 1)
    all_taps = outcome.beams.weights
    signs = [sign * taps.T[::-1] for taps in all_taps for sign in (1, -1)]
    noise = np.random.default_rng(0).standard_normal((60, 4))
    samples = np.where(np.vstack([noise, *signs]) > 0, full - 1, -full)
    stored = samples.astype(np.int32 if bits else np.float32).tobytes()
    printed = subprocess.check_output([tmp_path / "main"], input=stored).split()
    switched, single, *each, beyond = np.array(printed[2:], float).reshape(len(samples), -1).T

    wanted = np.array([apply(taps, samples) for taps in all_taps])
    close = partial(np.testing.assert_allclose, atol=full * (1e-13 if bits else 1e-5), rtol=0)
    close(each, wanted)
    steps = np.arange(len(samples))
    close(switched, wanted[steps // 7 % 3, steps])
    close(single, apply(outcome.designs["paper"].weights, samples))
    assert not beyond.any() and np.abs(wanted).max() > full
    cost = outcome.beams.figures
    assert list(map(int, printed[:2])) == [cost["state_bytes"], cost["table_bytes"]]


@pytest.mark.parametrize("prefix", ["", "9lives", "a b", "_a", "a*/", "bé", "a\n", "a" * 41, None])
def test_a_prefix_that_is_no_c_name_is_refused(tmp_path, prefix):
    outcome = solve(BroadbandScenario(microphones=2, taps=3, zeros=1))
    with pytest.raises(InputError, match="give a C name"):
        write_design(outcome, tmp_path / "taps.h", prefix=prefix)
    assert not list(tmp_path.iterdir())
