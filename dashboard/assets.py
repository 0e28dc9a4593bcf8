"""The style sheets, scripts and typeface under assets/."""

import base64
from functools import cache
from pathlib import Path

ASSETS = Path(__file__).parents[1] / "assets"
TYPEFACE = "Sparsebeam Inter"  # as in theme.css; its own name, lest it restyle a host page


@cache
def stylesheet(name: str) -> str:
    return (ASSETS / "styles" / f"{name}.css").read_text("utf-8")


@cache
def typeface_base64() -> str:
    """Inter 4.1, cut down to Latin-1, Greek and the signs that we use, in weights 400 to 700."""
    return base64.b64encode((ASSETS / "fonts" / "inter.woff2").read_bytes()).decode()


def script(*names: str) -> str:
    """One module made of these files, since a component's script cannot import its neighbours."""
    return "\n".join((ASSETS / "scripts" / f"{name}.js").read_text("utf-8") for name in names)
