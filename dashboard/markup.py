"""HTML from plain values. Text is escaped unless it is already markup."""

import html
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from markupsafe import Markup

ASSETS = Path(__file__).parents[1] / "assets"
_EMPTY_TAGS = ("input", "img")


def _html(parts: Iterable[Any]) -> str:
    pieces: list[str] = []
    for part in parts:
        if isinstance(part, Markup):
            pieces.append(part)
        elif isinstance(part, str) or not isinstance(part, Iterable):
            pieces.append("" if part is None or part is False else html.escape(str(part)))
        else:
            pieces.append(_html(part))
    return "".join(pieces)


def joined(*parts: Any) -> Markup:
    """Text, markup and iterables of them in a row; None and False are left out."""
    return Markup(_html(parts))


def tag(element: str, *children: Any, **attributes: Any) -> Markup:
    """`class_` stands for class and `aria_label` for aria-label; None or False omits one."""
    opening = element
    for name, value in attributes.items():
        if value is not None and value is not False:
            text = "" if value is True else html.escape(str(value))
            opening += f' {name.rstrip("_").replace("_", "-")}="{text}"'
    closing = "" if element in _EMPTY_TAGS else f"{_html(children)}</{element}>"
    return Markup(f"<{opening}>{closing}")


def action(do: str, **arguments: Any) -> str:
    """For a `data_send` attribute: "study.run" calls the study's `on_run` with the arguments."""
    return json.dumps({"do": do, **arguments})


def button(label: str, send: str, **attributes: Any) -> Markup:
    return tag("button", label, type="button", data_send=send, **attributes)


def field(label: str, control: Markup) -> Markup:
    return tag("label", tag("span", label), control, class_="field")


def select(label: str, options: Mapping[str, str], chosen: str, send: str) -> Markup:
    """A change sends the chosen key as `value`."""
    entries = (
        tag("option", text, value=key, selected=key == chosen) for key, text in options.items()
    )
    return field(label, tag("select", entries, data_send=send, aria_label=label))


def text_box(label: str, text: str, send: str) -> Markup:
    return field(label, tag("input", type="text", value=text, data_send=send, aria_label=label))


def message(kind: str, text: str) -> Markup:
    """An "error" or a "warning"; a word says which, so that colour need not."""
    return tag("p", tag("b", kind.title() + ": "), text, class_=kind)
