"""The home page, and the links between pages."""

from functools import cache

from markupsafe import Markup

from dashboard.assets import ASSETS
from dashboard.markup import joined, tag
from dashboard.pages import PAGES

FIRST_LESSON = "?page=robust&tab=learn&experiment=steering"


def _picture(name: str) -> Markup:
    return Markup((ASSETS / name).read_text("utf-8"))


@cache
def navigation(current: str) -> Markup:
    links = (
        tag("a", page.title, href=f"?page={name}", aria_current=name == current and "page")
        for name, page in PAGES.items()
    )
    brand = tag(
        "a",
        _picture("logo.svg"),
        tag("span", "Sparsebeam"),
        href="?",
        class_="brand",
        aria_label="Sparsebeam home",
    )
    return tag("nav", brand, tag("div", links, class_="links"), aria_label="Pages")


@cache
def home() -> Markup:
    cards = (
        tag(
            "a",
            _picture(f"cards/{name}.svg"),
            tag("h2", page.title),
            tag("p", page.use),
            href=f"?page={name}",
            class_="card",
        )
        for name, page in PAGES.items()
    )
    first_lesson = tag(
        "a",
        _picture("cards/lesson.svg"),
        tag("h2", "New to arrays?"),
        tag("p", "Start with four short experiments on how waves add up to a beam."),
        href=FIRST_LESSON,
        class_="card first-lesson",
    )
    lead = (
        "Each page runs one paper's method, in orange, beside a stronger one, in blue. Drag a "
        "slider and both follow; load your own array and export its weights."
    )
    return joined(
        tag("h1", "Design sparse and robust sensor arrays"),
        tag("p", lead),
        tag("div", first_lesson, cards, class_="cards"),
    )
