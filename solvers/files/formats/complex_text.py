"""Complex numbers written as text, such as 1.5-2j."""

import re

_SIZE = r"(?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][-+]?\d{1,3})?"
COMPLEX_NUMBER = re.compile(
    rf"(?<![\w.])(?:([-+]?{_SIZE}) {{0,3}}(\+ ?-|[-+]) {{0,3}}|([-+]?))({_SIZE})[ijIJ]\b"
)


def with_points(text: str) -> str:
    """Between semicolons, a comma is a decimal mark."""
    return text.replace(",", ".") if re.search(r"[ij]\)?; ?[-+(\d]", text[:20_000]) else text


def holds_complex_text(text: str) -> bool:
    start = with_points(text[:20_000])
    lines = [line for line in start.split("\n") if not line.startswith(("#", "%"))]
    return sum(match[1] is not None for match in COMPLEX_NUMBER.finditer("\n".join(lines))) > 1
