"""One record of the user's work in a tab: each page as it was left, and their own array."""

from collections.abc import Mapping

from dashboard.live.work import Work
from dashboard.storage import Record, Writer, read_record
from solvers.scenarios.scenario import Scenario
from solvers.scenarios.sending import has_loaded_array, has_same_array


class Memory:
    def __init__(self) -> None:
        self.record = Record()
        self.unkept: list[str] = []  # the names of what is too large for the browser
        self._writer = Writer()
        self._stored: Mapping[str, str] | None = None  # what the browser holds, once it has said

    def note(self, work: Work) -> None:
        scenario = work.inputs.scenario
        before = self.record.pages.get(scenario.page)
        self.record.pages[scenario.page] = work
        if self._is_new_array(scenario, before.inputs.scenario if before else None):
            self.record.array = scenario

    def _is_new_array(self, scenario: Scenario, before: Scenario | None) -> bool:
        if scenario is before or not has_loaded_array(scenario):
            return False
        # A page that only takes the array over may lack its elements and frequency.
        known = before if before is not None and has_loaded_array(before) else self.record.array
        return known is None or not has_same_array(scenario, known)

    def restore(self, texts: Mapping[str, str]) -> list[str]:
        """From what the browser has kept. Returns the names of what is lost."""
        self.record, lost = read_record(texts)
        self._stored = texts
        return lost

    def changes(self) -> dict[str, str | None]:
        """What the browser has yet to store, by key. None removes a text."""
        if self._stored is None:
            return {}
        stored = self._stored
        self._stored, self.unkept = self._writer.write(self.record)
        changed = {key: text for key, text in self._stored.items() if stored.get(key) != text}
        return {**dict.fromkeys(stored.keys() - self._stored.keys()), **changed}
