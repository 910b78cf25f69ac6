"""Compiles a planner's kernels ahead of its first search, in another process so that the dashboard stays quick."""

import contextlib
import subprocess
import sys
import threading

from solver.search.settings import Settings
from solver.solving import rehearse

METHODS = ("auto", "de")
_ready: dict[str, threading.Event] = {}
_compiling: set[str] = set()
_lock = threading.Lock()


def start(*planners: str) -> None:
    """Prepare these planners one after another. One that somebody waits for need not wait its turn."""
    if any(name not in _ready for name in planners):
        threading.Thread(target=lambda: [_prepare(name) for name in planners], daemon=True).start()


def wait(planner: str, stop: threading.Event) -> None:
    start(planner)
    while not (stop.is_set() or (planner in _ready and _ready[planner].is_set())):
        stop.wait(0.02)


def compiling(planner: str) -> bool:
    return planner in _compiling


def _prepare(planner: str) -> None:
    from solver.compiled import cache_folder

    with _lock:
        if planner in _ready:
            return
        _ready[planner] = threading.Event()
    marker = cache_folder() / f"{planner}.ready"
    # A failure here is met again, and reported, by the search itself.
    with contextlib.suppress(Exception):
        if not marker.exists():
            _compiling.add(planner)
            subprocess.run([sys.executable, "-m", __name__, planner], check=True, capture_output=True)
            marker.touch()
        _rehearse(planner)
    _compiling.discard(planner)
    _ready[planner].set()


def _rehearse(planner: str) -> None:
    for method in METHODS:
        rehearse(planner, Settings(method=method))


if __name__ == "__main__":
    for name in sys.argv[1:]:
        _rehearse(name)
