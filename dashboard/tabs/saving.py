"""The SVG and PDF buttons of a plot's card."""

from functools import partial

from dashboard.live.session import Session
from dashboard.plots.model import Plot


def picture(plot: Plot, suffix: str) -> bytes:
    from dashboard.plots.render.printing import picture_bytes  # Matplotlib takes a second to import

    return picture_bytes(plot, suffix)


def save_plot(session: Session, stem: str, plot: Plot, suffix: str) -> None:
    session.act(session.download, f"{stem}.{suffix}", partial(picture, plot, suffix))
