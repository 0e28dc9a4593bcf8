"""A first start compiles in another process, and a page waits only for its own kernels."""

import threading

from dashboard.live import precompiling


def test_only_uncompiled_pages_are_compiled_and_the_wanted_one_first(monkeypatch):
    calls, own_calls = [], []
    has_begun, may_end = threading.Event(), threading.Event()

    def call_in_process(function, page, *_, **__):
        calls.append(page)
        has_begun.set()
        assert may_end.wait(60)
        if page == "selection":
            raise precompiling.CallFailed("its process died")
        yield

    on_disk = {"solvers.broadband": 3, "solvers.adaptive": 1}
    monkeypatch.setattr(precompiling, "kernels_on_disk", on_disk.get)
    monkeypatch.setattr(precompiling, "call_in_process", call_in_process)
    monkeypatch.setattr(precompiling, "_first_design", lambda page, **_: own_calls.append(page))
    precompiler = precompiling._Precompiler()
    precompiler.start("robust")
    precompiler.start("thinning")
    assert has_begun.wait(60)
    assert list(precompiler.waiting("thinning")) == []
    waiting = precompiler.waiting("robust")
    assert [next(waiting), next(waiting)] == [None, None] and own_calls == ["robust"]
    may_end.set()
    precompiler.join()
    assert list(waiting) == []
    assert calls == ["robust", "robust", "selection", "thinning", "thinning"]
