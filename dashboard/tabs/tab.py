"""What every tab beside the live plots has."""

from collections.abc import Mapping

import panel as pn

from dashboard.live.session import Frame, Session
from dashboard.live.workspace import Workspace


class Tab:
    """It is built when first opened. While it is open, `show` is called for every frame."""

    view: pn.viewable.Viewable

    def __init__(self, workspace: Workspace, session: Session) -> None:
        self._workspace = workspace
        self._session = session

    def show(self, frame: Frame) -> None:
        """Make the widgets follow the workspace."""

    def address(self) -> dict[str, str]:
        """What a link holds of this tab while it is open, by names such as "study.hold"."""
        return {}

    def follow(self, query: Mapping[str, str]) -> None:
        """Take up what `address` gave, from a link's values."""

    def close(self) -> None:
        """Stop any work: the user has left the page."""
