"""The one Panel component: the window's frame, with a slot for each Bokeh chart.

Its script sends the user's actions up as messages, and gets back the parts that have changed.
"""

from typing import Any, ClassVar

from panel.custom import Children, JSComponent

from dashboard.markup import ASSETS

# One module, in this order.
_SCRIPTS = ("dom", "channel", "controls", "sidebar", "dragging", "transfer", "painting", "frame")


class Frame(JSComponent):
    slots = Children()

    _esm = "\n".join((ASSETS / "scripts" / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    _stylesheets: ClassVar[list[str]] = [
        (ASSETS / f"{name}.css").read_text("utf-8") for name in ("content", "frame")
    ]

    def _server_event(self, doc: Any, event: Any) -> None:
        """Act on each message at once, and so in order.

        Panel would put one off while a change of its own is pending, and the next would overtake
        it. This also skips its busy counter, which nothing here shows and which slows a class.
        """
        self._process_event(event)
