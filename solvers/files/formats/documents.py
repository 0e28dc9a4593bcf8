"""JSON, YAML, TOML, XML and ODAS configurations, each as one kind of tree."""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple, TypeAlias
from xml.etree.ElementTree import Element

import yaml
from defusedxml import ElementTree

from solvers.core.checks import Array, InputError, quoted
from solvers.files.formats.delimited import MOST_CELLS, is_numeric
from solvers.files.formats.source import Source, damaged_unless_read, parsed_once

MOST_DEPTH = 30
Tree: TypeAlias = "dict[str, Tree] | list[Tree] | str | Array"  # a number is kept as its text
_TOO_LARGE = f"It has over {MOST_CELLS:,} entries or {MOST_DEPTH} levels, the limit for a document."
_ODAS_MICS = re.compile(r"\bmics\s*[=:]\s*\(", re.I)
_YAML_LINE = re.compile(r"(?m)^ {0,40}(?:- [\[{-]|(?:- )?[\w\"'][\w\"' ()/.-]{0,60}:(?: |$))")
# It builds nothing but text, lists and mappings, whatever the tags ask for.
_YAML_LOADER = yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader


class Document(NamedTuple):
    tree: Tree
    comments: str = ""
    unit: str = ""  # that the format prescribes


def _mapping(pairs: Iterable[tuple[str, Tree]]) -> dict[str, Tree]:
    found: dict[str, Tree] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            raise InputError(f"It gives {quoted(key)} twice, with different values; keep one.")
    return found


def _spend(visits: Iterator[int], depth: int) -> None:
    if next(visits) > MOST_CELLS or depth > MOST_DEPTH:
        raise InputError(_TOO_LARGE)


def _leaf(text: str) -> Tree:
    """Text, or a list if it is several numbers, as in xyz="0.1 0 0"."""
    text = text.strip()
    if len(text) < 200 and not is_numeric(text):
        parts = re.split(r"[,;\s]+", text.strip("()[] "))
        if len(parts) > 1 and all(map(is_numeric, parts)):
            return list(parts)
    return text


def _tree(value: object, visits: Iterator[int], depth: int = 0) -> Tree:
    _spend(visits, depth)
    if isinstance(value, dict):
        return {key.strip(): _tree(entry, visits, depth + 1) for key, entry in value.items()}
    if isinstance(value, list):
        return [_tree(entry, visits, depth + 1) for entry in value]
    return _leaf("null" if value is None else str(value))


def _json(text: str) -> Tree:
    if text.count(",") > MOST_CELLS:
        raise InputError(_TOO_LARGE)
    with damaged_unless_read("JSON file"):
        if re.search(r"\}[ \t]*\n\{", text) and text.startswith("{"):  # one record a line
            text = "[" + ",".join(filter(str.strip, text.split("\n"))) + "]"
        parsed = json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_mapping
        )
    return _tree(parsed, count())


def _yaml_tree(node: yaml.Node, visits: Iterator[int], depth: int = 0) -> Tree:
    """An alias counts each time that it is used, so that a small file cannot unfold without end."""
    _spend(visits, depth)
    if isinstance(node, yaml.SequenceNode):
        return [_yaml_tree(entry, visits, depth + 1) for entry in node.value]
    if not isinstance(node, yaml.MappingNode):
        return _leaf(node.value)
    if not all(isinstance(key, yaml.ScalarNode) for key, _ in node.value):
        raise InputError("It has a list or a mapping as a key; give plain keys.")
    own = _mapping((key.value, _yaml_tree(value, visits, depth + 1)) for key, value in node.value)
    merged = own.pop("<<", [])
    for defaults in merged if isinstance(merged, list) else [merged]:
        if isinstance(defaults, dict):
            own = defaults | own
    return own


def _yaml(text: str) -> Tree:
    with damaged_unless_read("YAML file"):
        visits = count()
        depth = 0
        for event in yaml.parse(text, _YAML_LOADER):  # composing recurses in C, so look first
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            _spend(visits, depth)
        nodes = list(yaml.compose_all(text, _YAML_LOADER))
    visits = count()
    trees = [_yaml_tree(node, visits) for node in nodes]
    return trees[0] if len(trees) == 1 else trees


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _xml_tree(node: Element, visits: Iterator[int], depth: int = 0) -> Tree:
    _spend(visits, depth)
    fields = {_local(name): _leaf(value) for name, value in node.attrib.items()}
    text = (node.text or "").strip()
    if text and not len(node):
        unit = fields.pop("unit", fields.pop("units", ""))
        value = _leaf(text)
        if isinstance(value, list):
            return {**fields, "unit": unit, "p": value} if unit or fields else value
        return f"{text} {unit}".strip()
    children: dict[str, list[Tree]] = {}
    for child in node:
        children.setdefault(_local(child.tag), []).append(_xml_tree(child, visits, depth + 1))
    return fields | {tag: group[0] if len(group) == 1 else group for tag, group in children.items()}


def _gather_acoular_points(root: Element) -> None:
    """Move the <pos> elements of like groups, such as an array's arms, into one list."""
    groups = [child for child in root if len(child.findall("pos")) > 1]
    if len(groups) > 1 and len({(group.tag, group.get("type")) for group in groups}) == 1:
        points = []
        for group in groups:
            for point in group.findall("pos"):
                units = {k: v for k, v in group.attrib.items() if k.lower() in ("unit", "units")}
                points.append(Element("pos", units | point.attrib))
        root[:] = [child for child in root if child.tag != groups[0].tag] + points


def _xml(text: str) -> Document:
    if text.count("<") - text.count("</") + text.count("=") > MOST_CELLS:
        raise InputError(_TOO_LARGE)
    with damaged_unless_read("XML file"):  # the declaration goes: Expat knows no version 1.1
        root = ElementTree.fromstring(re.sub(r"^<\?xml[^>]*\?>", "", text))
    _gather_acoular_points(root)
    comments = [part.partition("-->")[0] for part in text.split("<!--")[1:]]
    is_in_metres = _local(root.tag).lower() in ("micarray", "hark_xml")
    return Document(_xml_tree(root, count()), "\n".join(comments), "m" if is_in_metres else "")


def _odas(text: str) -> Tree:
    """Only `mu` within `mics` is a position; the same key holds the sample rate elsewhere."""
    text = re.sub(r"/\*.*?(?:\*/|\Z)|(?:#|//)[^\n]*", "", text, flags=re.S)
    start = _ODAS_MICS.search(text)
    rest = text[start.end() :] if start else ""
    depth = 1
    for bracket in re.finditer(r"[()]", rest):
        depth += 1 if bracket[0] == "(" else -1
        if not depth:
            lists = re.findall(r"\bmu\s*[=:]\s*[(\[]([^()\[\]]*)", rest[: bracket.start()], re.I)
            points = [[cell.strip() for cell in entry.split(",")] for entry in lists]
            if points and all(len(point) == 3 for point in points):
                return [dict(zip("xyz", point, strict=True)) for point in points]
            break
    raise InputError("Its 'mics' list must be closed, and give each microphone mu = (x, y, z).")


def _has_nesting(tree: Tree) -> bool:
    entries = tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else []
    return any(isinstance(entry, dict | list) for entry in entries)


@parsed_once
def document_in(source: Source) -> Document | None:
    """None if the text is no document, and so perhaps a table."""
    whole = source.text()
    suffix = source.name.lower().rpartition(".")[2]
    comment = re.compile(r"(?m)^[ \t]*(?://|#|```)(.*)$")  # or the fence that it was pasted with
    comments = "\n".join(comment.findall(whole))
    text = comment.sub("", whole).strip()
    if text.startswith("<"):
        return _xml(text)
    if _ODAS_MICS.search(text):
        return Document(_odas(text), unit="m")
    if suffix == "toml" or re.fullmatch(
        r"(?:\w{1,40} ?= ?\[[-+\d.eE, \[\]]{1,2000}\n+){1,9}", text + "\n"
    ):
        if text.count(",") + text.count("=") > MOST_CELLS // 2:  # its parser is the slowest
            raise InputError(f"It has over {MOST_CELLS // 2:,} entries, the limit for TOML.")
        with damaged_unless_read("TOML file"):
            parsed = tomllib.loads(text)
        return Document(_tree(parsed, count()), "\n".join(re.findall(r"#(.*)", whole)))
    is_yaml = suffix in ("yaml", "yml")
    if not is_yaml and (suffix == "json" or re.match(r"\{|\[\s*[-\[{\d\"]", text)):
        try:
            return Document(_json(text), comments)
        except InputError:
            if suffix != "json" and re.match(r"[\[{]{1,2} {0,9}[-+.\d][^\n]{0,200}[\]}],?\n", text):
                return None  # rows in brackets, as NumPy prints them
            raise
    if is_yaml or _YAML_LINE.search(text):
        comments = "\n".join(re.findall(r"#(.*)", whole))
        try:
            tree = _yaml(text)
        except InputError:
            if is_yaml:
                raise
            return None
        if is_yaml or (_has_nesting(tree) and re.search(r"(?m)[\[{]|^ *- |^ +\w+:", text)):
            return Document(tree, comments)
    return None
