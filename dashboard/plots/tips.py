"""The words that say what can be done on a plot that has handles."""

from dataclasses import replace

from dashboard.plots.model import LIMIT, Plot

NOTCH = "a notch"
INTERFERER = "one"


def with_tip(plot: Plot, toggled: str = "", limits: str = "the mask") -> Plot:
    """`toggled` is what a double click adds or removes; `limits` what the hollow handles shape."""
    if not plot.handles:
        return plot
    subjects = dict.fromkeys(limits if one.role == LIMIT else "a source" for one in plot.handles)
    tip = f"Drag {' or '.join(subjects)}."
    return replace(plot, tip=f"{tip} Double-click to add or remove {toggled}." if toggled else tip)
