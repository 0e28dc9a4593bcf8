"""The first rows of an uploaded table, with a choice of role over each column."""

from collections.abc import Callable
from functools import partial

from markupsafe import Markup

from dashboard.markup import tag
from dashboard.widgets import stock
from solvers.files.tables.roles import IGNORE, OPEN
from solvers.files.uploads.previews import Preview

MOST_COLUMNS = 40  # that are shown
MOST_LETTERS = 60  # of a cell


class FirstRows:
    """`on_roles` takes a role for every column."""

    def __init__(self, on_roles: Callable[[list[str]], None]) -> None:
        self._on_roles = on_roles
        self._preview: Preview | None = None
        self._menus: list[stock.Field] = []
        self._columns = stock.row("first-rows")
        self._extent = stock.html("extent")
        self._ignore_button = stock.button("Ignore the rest", self._ignore_the_rest)
        self._foot = stock.row("bar")
        self.view = stock.column("fields")

    def show(self, preview: Preview | None, beside: list[stock.Field]) -> None:
        """The fields `beside` go on the line under the rows."""
        if preview is not None and not self._shows_cells_of(preview):
            self._build(preview)
        self._preview = preview
        foot = [field.widget for field in beside]
        if preview is not None:
            for menu, role in zip(self._menus, preview.roles, strict=False):
                menu.show(value=role)
                stock.toggle_class(menu.widget, "open", role == OPEN)
            stock.set_html(self._extent, _extent(preview))
            foot.append(self._extent)
            if OPEN in preview.roles:
                foot.append(self._ignore_button)
        stock.set_parts(self._foot, foot)
        parts = [] if preview is None else [self._columns]
        stock.set_parts(self.view, [*parts, self._foot] if foot else parts)

    def _shows_cells_of(self, preview: Preview) -> bool:
        """If so the menus stay, and with them the keyboard's place."""
        shown = self._preview
        if shown is None or shown.options != preview.options:
            return False
        return shown.titles == preview.titles and shown.rows == preview.rows

    def _build(self, preview: Preview) -> None:
        options = {OPEN: "Choose…", **preview.options}
        self._menus = [
            stock.menu(f"Column {k + 1}", options, role, partial(self._choose, k), "role")
            for k, role in enumerate(preview.roles[:MOST_COLUMNS])
        ]
        self._columns.objects = [
            stock.column("file-column", menu.widget, stock.html("cells", _cells(preview, k)))
            for k, menu in enumerate(self._menus)
        ]

    def _choose(self, column: int, role: str) -> None:
        if self._preview is not None and column < len(self._preview.roles):
            self._on_roles(self._preview.with_role(column, role))

    def _ignore_the_rest(self) -> None:
        if self._preview is not None:
            self._on_roles([role or IGNORE for role in self._preview.roles])


def _cells(preview: Preview, column: int) -> Markup:
    def cell(element: str, text: str) -> Markup:
        return tag(element, text[:MOST_LETTERS], title=text[:MOST_LETTERS] or None)

    title = cell("b", preview.titles[column]) if any(preview.titles) else None
    return tag("div", title, (cell("span", row[column]) for row in preview.rows), class_="cells")


def _extent(preview: Preview) -> Markup:
    text = f"{len(preview.rows)} of {preview.row_count} rows"
    if len(preview.titles) > MOST_COLUMNS:
        text += f", {MOST_COLUMNS} of {len(preview.titles)} columns"
    return tag("span", text, class_="aside")
