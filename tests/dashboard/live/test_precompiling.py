"""A first start compiles in another process, and a page waits only for its own kernels."""

import threading

from dashboard.live import precompiling
from dashboard.live.workspace import Workspace
from dashboard.pages import PAGES
from solvers import solve
from solvers.catalog import SCENARIOS
from solvers.robust import RobustScenario
from solvers.thinning import ThinningScenario
from tests.dashboard.live.test_workspace import Browser, on_a_loop, until


def test_it_knows_the_catalogues_pages():
    assert {page: precompiling._kind(page) for page in precompiling.PAGES} == SCENARIOS


def test_only_uncompiled_pages_are_compiled_and_the_wanted_one_first(monkeypatch):
    calls = []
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
    importers = set()
    monkeypatch.setattr(precompiling, "_kind", lambda _: importers.add(threading.current_thread()))
    precompiler = precompiling._Precompiler()
    precompiler.start("robust")
    precompiler.start("thinning")
    assert has_begun.wait(60)
    assert list(precompiler.waiting(ThinningScenario())) == []
    waiting = precompiler.waiting(RobustScenario())
    assert list(next(filter(None, waiting))().designs) == ["paper"]
    assert [next(waiting), next(waiting)] == [None, None]
    may_end.set()
    precompiler.join()
    assert list(waiting) == []
    assert calls == ["robust", "robust", "selection", "thinning", "thinning"]
    assert importers == {threading.current_thread()}


def test_a_page_shows_the_papers_design_while_the_recommended_one_compiles(monkeypatch):
    compiling = {"robust"}
    monkeypatch.setattr(precompiling.PRECOMPILER, "is_at", compiling.__contains__)
    scenario = RobustScenario(elements=14)

    async def outcomes():
        workspace = Workspace(PAGES["robust"], scenario, "teaching", Browser().session)
        await until(lambda: workspace.view)
        early = workspace.outcome
        assert not workspace.settled and workspace.deployable is None
        compiling.clear()
        await until(lambda: workspace.finished)
        return early, workspace.outcome

    early, last = on_a_loop(outcomes())
    expected = solve(scenario).designs
    assert list(early.designs) == ["paper"]
    assert early.designs["paper"].metrics == expected["paper"].metrics
    assert last.designs["recommended"].metrics == expected["recommended"].metrics
