"""The kernels' disk cache, on a tiny package that is imported afresh after each edit."""

import importlib
import os
import sys

import numba
import pytest

from solvers.core import compiling

SOURCES = {
    "__init__": "",
    "constants": "OFFSET = 100",
    "inner": """
from numba import njit

@njit(inline="always")
def scaled(x):
    return 2 * x
""",
    "middle": """
from solvers.core.compiling import kernel_part
from tiny.inner import scaled

@kernel_part
def shifted(x):
    return scaled(x) + 10
""",
    "whole": """
from solvers.core.compiling import kernel_part

@kernel_part(fastmath=True)
def thousands():
    return 1000
""",
    "unrelated": "def label(): return 'old'",
    "outer": """
from solvers.core.compiling import kernel
from tiny import whole
from tiny.constants import OFFSET
from tiny.middle import shifted
from tiny.unrelated import label

@kernel
def total(x):
    return shifted(x) + OFFSET + whole.thousands()
""",
}


def forget_the_package():
    for name in [name for name in sys.modules if name.partition(".")[0] == "tiny"]:
        del sys.modules[name]


def fresh_kernel():
    forget_the_package()
    return importlib.import_module("tiny.outer").total


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


@pytest.fixture
def package(tmp_path, monkeypatch):
    folder = tmp_path / "tiny"
    folder.mkdir()
    for name, source in SOURCES.items():
        (folder / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    yield folder
    forget_the_package()


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("inner", "2 * x", "3 * x", 1113),
        ("middle", "+ 10", "+ 20", 1122),
        ("constants", "100", "200", 1212),
        ("whole", "1000", "2000", 2112),
    ],
)
def test_an_edit_of_another_file_reaches_the_kernel(package, name, old, new, expected):
    assert fresh_kernel()(1) == 1112
    edit(package / f"{name}.py", old, new)
    assert fresh_kernel()(1) == expected


def test_an_unrelated_edit_keeps_the_cache_in_the_users_folder(package, tmp_path, monkeypatch):
    chosen = tmp_path / "chosen"
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(chosen))
    fresh_kernel()(1)
    edit(package / "unrelated.py", "old", "new")
    total = fresh_kernel()
    assert total(1) == 1112
    assert total.stats.cache_hits and not total.stats.cache_misses
    assert list(chosen.rglob("*.nbc"))
    assert str(chosen) == numba.config.CACHE_DIR


def test_with_no_writable_folder_the_kernel_compiles_in_memory(package, tmp_path, monkeypatch):
    in_the_way = package / "__pycache__"  # a file, since permissions do not stop the root user
    in_the_way.touch()
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(in_the_way))
    monkeypatch.setenv("XDG_CACHE_HOME", str(in_the_way))
    monkeypatch.setattr(compiling, "_UNCACHED_KERNELS", [])
    total = fresh_kernel()
    assert not compiling.has_disk_cache()
    assert total(1) == 1112
    assert total.stats.cache_path is None
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.skipif(sys.platform != "linux", reason="stands in for Windows' limit on a path")
@pytest.mark.parametrize("room", [60, 100, 115, 130, 160])
def test_a_folder_too_deep_for_the_cache_files_is_passed_over(package, tmp_path, monkeypatch, room):
    deep = tmp_path
    while (left := os.pathconf(tmp_path, "PC_PATH_MAX") - room - len(str(deep))) > 1:
        deep /= "d" * min(left - 1, 200)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(deep))
    assert fresh_kernel()(1) == 1112
    assert bool(list(deep.rglob("*.nbc"))) == (room >= 130)
    assert fresh_kernel().stats.cache_path is not None
