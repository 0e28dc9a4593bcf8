"""How kernels are compiled and cached, and a clock that leaves the compiling out."""

import hashlib
import inspect
import os
import sys
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import event
from numba.extending import is_jitted, register_jitable

_KERNEL_OPTIONS = {"nogil": True, "no_cfunc_wrapper": True}
_NAME_OVERHEAD = 84  # characters of digests, versions and suffixes in the path of a cache file
_KERNEL_PARTS: set[Callable[..., Any]] = set()
_UNCACHED_KERNELS: list[Callable[..., Any]] = []
_FOLDERS: dict[Path, str] = {}  # each cache folder, with the module whose kernels it holds
_CACHE_DIR_LOCK = threading.Lock()


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Like `numba.njit`, with a disk cache that follows the kernel's sources in other files too.

    Numba watches only the kernel's own file, so the rest go into the name of its cache folder.
    Define the constants that a kernel reads above it.
    """
    if function is None:
        return partial(kernel, **options)
    options = _KERNEL_OPTIONS | options
    folder = _cache_folder(function)
    if folder is None:
        _UNCACHED_KERNELS.append(function)
        return numba.njit(function, **options)
    with _CACHE_DIR_LOCK:
        _FOLDERS[folder] = function.__module__
        users_folder = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            return numba.njit(function, cache=True, **options)
        finally:
            numba.config.CACHE_DIR = users_folder


def kernel_part(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """For what only kernels call. It has no entry from Python, which halves its time to compile."""
    if function is None:
        return partial(kernel_part, **options)
    _KERNEL_PARTS.add(function)
    return register_jitable(**options)(function) if options else register_jitable(function)


def has_disk_cache() -> bool:
    """Whether every kernel imported so far has found a writable folder."""
    return not _UNCACHED_KERNELS


def kernels_on_disk(package: str = "") -> int:
    """How many of the imported kernels of `package` this process or another has compiled."""
    with _CACHE_DIR_LOCK:
        folders = [folder for folder, module in _FOLDERS.items() if module.startswith(package)]
    return sum(len(list(folder.glob("*/*.nbi"))) for folder in folders)


def _cache_folder(function: Callable[..., Any]) -> Path | None:
    """A writable folder named after what the kernel is built from, if there is one."""
    module = sys.modules[function.__module__]
    source = Path(inspect.getfile(module))
    ingredients = [repr(_KERNEL_OPTIONS), *_ingredients(module, seen={module})]
    digest = hashlib.sha256("\0".join(ingredients).encode()).hexdigest()[:16]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    with _CACHE_DIR_LOCK:
        chosen = numba.config.CACHE_DIR
    roots = [source.parent / "__pycache__", Path(user_cache, "numba")]
    if chosen:
        roots.insert(0, Path(chosen))
    # Windows limits a path to 260 characters, so the probe is as long as Numba's own names.
    length = len(source.parent.name + source.stem + function.__qualname__) + _NAME_OVERHEAD
    for root in roots:
        folder = root / f"kernels-{digest}"
        probe = folder / uuid.uuid4().hex.ljust(length, "0")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            probe.touch()  # on Windows, `tempfile` all but hangs in a folder that is read-only
            probe.unlink()
        except OSError:
            continue
        return folder
    return None


def _ingredients(module: ModuleType, seen: set[ModuleType]) -> Iterator[str]:
    """The module's constants, and the sources and constants of the compiled code it imports."""
    for name, value in sorted(vars(module).items()):
        if name.startswith("__"):
            continue
        if constant := _constant_text(value):
            yield f"{name} = {constant}"
        source = _module_behind(value, package=module.__name__.partition(".")[0])
        if source is not None and source not in seen:
            seen.add(source)
            yield hashlib.sha256(Path(inspect.getfile(source)).read_bytes()).hexdigest()
            yield from _ingredients(source, seen)


def _module_behind(value: object, package: str) -> ModuleType | None:
    """The module of a compiled function, or a module of `package` that is imported whole."""
    if is_jitted(value) or (inspect.isfunction(value) and value in _KERNEL_PARTS):
        return sys.modules[value.__module__]
    if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == package:
        return value
    return None


def _constant_text(value: object) -> str:
    """What Numba would freeze into a kernel that reads `value`; empty for anything else."""
    if isinstance(value, int | float | complex | str | np.generic):
        return repr(value)
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, tuple):
        return f"({', '.join(map(_constant_text, value))})"
    if isinstance(value, type) and issubclass(value, tuple):
        return repr(getattr(value, "_fields", ()))  # a kernel reads a named tuple by position
    return ""


class _CompilerWatch(event.Listener):
    """Knows which threads hold Numba's compiler lock, and how long each has held it in all."""

    def __init__(self) -> None:
        self.busy_threads: set[int] = set()
        self._thread = threading.local()

    def on_start(self, _: event.Event) -> None:
        self._thread.depth = getattr(self._thread, "depth", 0) + 1  # the lock is re-entrant
        if self._thread.depth == 1:
            self._thread.since_s = time.perf_counter()
            self.busy_threads.add(threading.get_ident())

    def on_end(self, _: event.Event) -> None:
        self._thread.depth = getattr(self._thread, "depth", 1) - 1
        if self._thread.depth == 0 and threading.get_ident() in self.busy_threads:
            self.busy_threads.discard(threading.get_ident())
            self._thread.spent_s = self.spent_s() + time.perf_counter() - self._thread.since_s

    def spent_s(self) -> float:
        return getattr(self._thread, "spent_s", 0.0)


_WATCH = _CompilerWatch()
event.register("numba:compiler_lock", _WATCH)


def is_compiling() -> bool:
    return bool(_WATCH.busy_threads)


def solver_clock_s() -> float:
    """A clock that stands still while this thread compiles or loads a kernel."""
    return time.perf_counter() - _WATCH.spent_s()
