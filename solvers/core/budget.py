"""A limit on a solve, counted in work and not in time, so that a link always gives one design."""

import math
from dataclasses import dataclass

# Work is in floating-point operations. A step that waits for memory counts as many as its time
# would allow, and a core does about 4e10 in a second.
PAGE_WORK = 5e11  # for each design of a page, and again for its remedies
FRAME_WORK = 4e10  # between the unfinished designs that a long solve shows


def cut_short_warning(name: str) -> str:
    return (
        f"{name} stopped at the limit of work for one solve, so it may be short of its best. "
        "The Python library's design functions have no such limit."
    )


@dataclass
class Budget:
    """A solver adds each step's work to `spent`, and ends with its best when it passes `most`."""

    most: float = math.inf
    spent: float = 0.0
    _shown_at: float = 0.0

    @property
    def is_spent(self) -> bool:
        return self.spent > self.most

    def is_frame_due(self) -> bool:
        """True once in every `FRAME_WORK`."""
        is_due = self.spent - self._shown_at > FRAME_WORK
        if is_due:
            self._shown_at = self.spent
        return is_due
