"""`python -m tests.fuzz [LIBFUZZER OPTIONS]`: any bytes give a result or an `InputError`."""

import io
import struct
import sys
import tempfile
import warnings
import zlib
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qsl

import atheris
import h5py
import numpy as np
import openpyxl
import soundfile
from scipy.io import savemat

with atheris.instrument_imports(
    include=["solvers.files", "solvers.scenarios.inputs", "solvers.core.checks"]
):
    from solvers import InputError
    from solvers.catalog import SCENARIOS
    from solvers.files.formats import matlab_reader
    from solvers.files.formats.source import Source
    from solvers.files.readers.recordings import wav_bytes
    from solvers.files.scenarios import scenario_from_link
    from solvers.files.uploads import guessing, interpreting, previews


def written(write):
    write(file := io.BytesIO())
    return file.getvalue()


def workbook(file):
    book = openpyxl.Workbook()
    for row in (("x (mm)", "y"), (1, 2), (3.5, 4)):
        book.active.append(row)
    book.save(file)


def hdf5(file):
    with h5py.File(file, "w") as root:
        root["array/pos"] = np.arange(12.0).reshape(4, 3)
        root["array/pos"].attrs["units"] = "mm"


STRUCT = {"array": {"pos": np.arange(12.0).reshape(3, 4), "unit": "mm"}, "c": [[1.5, "a"]], "fs": 1}
RECORDS = np.array([(b"a", (1, 2, 3)), (b"b", (4, 5, 7))], [("name", "S2"), ("pos", float, 3)])
STARTS = (
    written(lambda file: savemat(file, STRUCT)),
    written(lambda file: savemat(file, STRUCT, do_compression=True)),
    written(hdf5),
    written(lambda file: np.save(file, RECORDS)),
    written(lambda file: np.savez(file, I=np.ones((6, 5)), Q=np.ones((6, 5)))),
    written(lambda file: soundfile.write(file, np.ones((40, 2)) / 2, 8000, format="FLAC")),
    written(lambda file: soundfile.write(file, np.ones((6, 2)) / 2, 8000, format="RF64")),
    b"# in mm\nbase: &b {unit: cm}\nmics:\n  - {<<: *b, pos: [1, 2, 3]}\n  - {pos: [4, 5, 6]}\n",
    b'{"columns": ["y", "x"], "data": [[1, 2], [3, 4]], "m": {"m1": [1, 2], "m2": [3, 4]}}',
    b'<a><mic><p unit="mm">1 2 3</p></mic><mic><p>4 5 6</p></mic></a>',
    b"name,lat,lon,height (ft)\na,47.21,8.53,612\nb,47.22,8.54,614\n",
    b"id theta phi r_cm\n1 90 270 4\n2 170 0 4\n3 60 10 4\n",
    b",0,1,2\n0,0.5,1.5,2.5\n1,3.5,4.5,5.5\n",
    b"0 20 0.04\n90 0 0.04\n180 -20 0.04\n270 0 0.04\n",
    b"t,a,b\n0,1+2i,(3-4j)\n1,5.5+0i,6j\n2,1 - 1i,2\n",
    b"0 180 3\n0 360 3\nFrequencies 1\nFrequency 1e9\n" + b"1 0 0.5 0\n" * 9,
    b"theta,gain_db,phase_deg\n0,0,0\n60,-3,10\n120,-9,20\n180,-20,0\n",
    b"element,w_real,w_imag\n0,1,0\n1,0.5,-0.5\n",
    b"I0,Q0,I1,Q1\n1,2,3,4\n5,6,7,8\n9,1,2,3\n",
    b"from sin,to sin,upper (linear),low\n0.1,0.2,1,0.5\n0.5,1,0.1,\n",
    written(lambda file: np.save(file, np.arange(12.0).reshape(4, 3))),
    written(lambda file: np.save(file, np.eye(5, dtype=np.complex64))),
    written(lambda file: np.savez(file, x=np.arange(3), y=np.ones(3))),
    written(workbook),
    *(wav_bytes(np.ones((6, 2)) / 2, 8000, as_float=form) for form in (True, False)),
    b"Array\nname;x (mm);y (mm)\na;1,5;2\nb;-3;4e1\n",
    b"x 0 1 2\ny 0 0 1\n# note\n",
    b"3783579.5,450178.6,5097830.8\n3783582.9,450180.1,5097828.2\n",
    b'{"unit": "cm", "mics": [{"x": 1, "y": 2}, {"x": 3, "y": 4}], "p": [[0, 1], [2, 3]]}',
    b'<MicArray><pos Name="1" x="0.1" y="0" z="0"/><pos x="0" y="1" z="0"/></MicArray>',
    b"general: { mics = ({ mu = (+0.04, 0.0, 0.0); }, { mu = (-0.04, 0.0, 0.0); }); };",
    b"from_deg,to_deg,upper_db,lower_db\n-5,5,0,-1\n10,90,-20,\n",
    b"element,amplitude (%),phase (rad)\n1,5,0.1\n2,4,0.2\n",
    b"mask=-90,-8,-18;8,90,-18&seed=3&preset=notch&frequency_hz=2M&forced_in=1,2&overlay=true",
    *(path.read_bytes() for path in (Path(__file__).parent / "solvers/saved").glob("*g-1.json")),
)
OPENING = [kind.from_preset() for kind in SCENARIOS.values()]


# An answer to each question, so that the fuzzer gets past them.
ANSWERS = {
    "layout": "columns", "azimuth_zero": "x", "angle_unit": "rad", "radius_m": "1", "iq": "pairs",
    "first_row": "titles", "first_column": "id", "unit": "mm", "level_unit": "power",
    "channels": "1", "start_s": "0.0002", "columns": "azimuth,polar,radius",
}  # fmt: skip


def read_mat_in_this_process(data):
    """Our own scan of a MAT file's variables, which the product runs in another process."""
    with suppress(SystemExit, struct.error, zlib.error):  # these end that process, as a refusal
        kept, _ = matlab_reader.readable_variables(data, matlab_reader.Budget(10**6))
        assert len(kept) <= len(data)


def read(data):
    scenario = OPENING[len(data) % len(OPENING)]
    source = Source("fuzzed.txt", data)
    if source.format in ("mat", "hdf5"):
        read_mat_in_this_process(data)
        if zlib.crc32(data) % 300:  # starting a process takes as long as 300 other inputs
            return
    chosen = zlib.crc32(data)
    some_answers = {k: v for n, (k, v) in enumerate(ANSWERS.items()) if chosen >> n & 1}
    for kind in {guessing.likely_kind(source), "positions"}:
        for answers in ({}, some_answers):
            previews.preview([source], kind, answers)
            with suppress(InputError):
                interpreting.interpret(scenario, [source], kind, answers)
    scenario_from_link(scenario.page, dict(parse_qsl(data.decode("utf-8", "replace"))))


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as corpus:
        for index, start in enumerate(STARTS):
            Path(corpus, str(index)).write_bytes(start)
        atheris.Setup([*sys.argv, "-timeout=10", "-rss_limit_mb=1500", corpus], read)
        atheris.Fuzz()
