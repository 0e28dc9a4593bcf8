"""The words and the unit in a column's title, and the unit that a file's comments state."""

import re
from collections.abc import Collection

METRES = {
    "m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "dm": 0.1, "km": 1e3, "in": 0.0254, "ft": 0.3048,
    "yd": 0.9144, "mil": 2.54e-5,
}  # fmt: skip
UNCLEAR = "other"  # stands for a unit that is stated but not understood
LENGTH_UNITS = (*METRES, "wl", UNCLEAR)
ANGLE_UNITS = ("deg", "rad")
_UNIT_WORDS = {
    "m": "m metre metres meter meters",
    "cm": "cm centimetre centimetres centimeter centimeters zentimeter centimètres см 厘米",
    "mm": "mm millimetre millimetres millimeter millimeters millimètres milímetros мм 毫米",
    "um": "um μm micron microns micrometre micrometres micrometer micrometers",
    "dm": "dm decimetre decimetres decimeter decimeters",
    "km": "km kilometre kilometres kilometer kilometers",
    "in": "inch inches zoll pouces pulgadas",
    "ft": "ft foot feet",
    "yd": "yd yard yards",
    "mil": "mil mils thou",
    "wl": "wl λ lambda lambdas wavelength wavelengths",
    "deg": "deg degs ° degree degrees",
    "rad": "rad rads radian radians",
    "db": "db decibel decibels dbi dbic dbd dbc dbr dbm dbw dbv dbfs",
    "%": "% percent pct",
    "linear": "linear lin",
    UNCLEAR: "nm mile miles px pixel pixels mrad gon arcmin arcsec",
}
UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}

# In a sentence these are more often something else: "M microphones", "a linear array".
_EVERYDAY = {
    "m", "in", "λ", "wl", "lambda", "wavelength", "foot", "meter", "yard", "mil", "thou", "dm",
    "um", "nm", "mile", "pixel", "px", "gon", "linear", "lin", "°", "%", "degree",
}  # fmt: skip
_CAPITAL_STARTS_WORD = re.compile(r"(?<=[a-z])(?=[A-Z])(?!B(?![a-z]))|(?<=^[XYZ])(?=[A-Z][a-z])")
_SYMBOL = re.compile(r"(?<![A-Za-z])(?:dB(?:ic?|[dcrmWV]|FS)|[mkuμ][WV]|kHz)(?![a-z])")
_INTRODUCED = re.compile(r"(?:\bin|\bunits?(?: (?:are|is|of))?|\bunits?\W{1,4}\w{1,9} ?=)\W{1,4}$")
_SUBJECT = re.compile(
    r"(?:^|[,:;=/\t-]|\b[xyz]|(?:pos|coord|xyz|dimension|length|angle|phase|amplitude|level|value)"
    r"\w{0,9})[ _]{0,4}$"
)
_ANOTHER_SUBJECT = re.compile(r"toleran|diamet|accura|precis|uncertain|thick|cable|speed|resolut")
_SCALE = re.compile(r"\bscal(?:e|ed by|ing)(?:[ _]factor)?[ :=,]{1,4}(?!1(?:\.0)?(?![\d.e]))[\d.]")
_UNIT_LABEL = re.compile(r"\b(?:length[ _])?units? {0,3}[:=][ \"']{0,4}([^\W\d_]{1,30})")


def title_parts(title: str) -> tuple[list[str], str]:
    """A title's words in lower case, and apart from them its unit."""
    spaced = _SYMBOL.sub(lambda symbol: symbol[0].lower(), title[:200])  # mW is one word
    spaced = _CAPITAL_STARTS_WORD.sub(" ", spaced).lower()
    spaced = re.sub(r"\b([xyz])(mm|cm|km)\b", r"\1 \2", spaced)
    spaced = re.sub(r"""[(\[](?:"|''|′′)[)\]]""", " inch", spaced)
    spaced = re.sub(r"[(\[]['′][)\]]", " ft", spaced)
    words = re.findall(r"[^\W_]+|[°%]", spaced)
    if words[:1] == ["px"]:  # as in px, py, pz
        words[:1] = ["p", "x"]
    if words[-1:] == ["in"]:
        words[-1] = "inch"
    unit = next((UNITS[word] for word in words if word in UNITS), "")
    if unit in LENGTH_UNITS and re.search(r"[(\[][^()\[\]]{0,20}\d|/ ?\d", spaced):
        unit = UNCLEAR  # (0.1 mm), λ/2
    return [word for word in words if word not in UNITS and word != "in"], unit


def unit_named(text: str) -> str:
    """The unit in a field that holds nothing else, such as the value of `unit`."""
    words, unit = title_parts(text)
    return unit if not words else UNCLEAR


def _mention(word: str, before: str, after: str) -> str:
    """Whether a unit's word in a sentence is "stated" for the table, "doubtful" or "unrelated"."""
    if re.match(r"/[a-z]|[- ]?wave\b", after) or re.search(r"(?:dd|hh|yy)[/:.-]$", before):
        return "unrelated"  # m/s, mm-wave, dd/mm/yy
    if re.match(r"[)\]]? ?[:=,;\t] {0,3}[-+.]?\d", after):
        return "unrelated"  # Pitch (mm): 42
    if re.search(r"in (?:half|quarter)[ -]$|multiples? of [\d. ]{0,12}$", before):
        return "doubtful"
    if amount := re.search(r"[\d.][\d.e^/-]{0,12}(?<=\d) ?([,;\t]? ?)$", before):
        rest = before[: amount.start()]
        is_scaled = _INTRODUCED.search(rest) or (rest.endswith(("(", "[")) and "1" in amount[0])
        is_apart = amount[1].strip(" ") and not re.search(r"[,;:=\t] ?$", rest)
        return "doubtful" if is_scaled or (is_apart and word not in _EVERYDAY) else "unrelated"
    if _ANOTHER_SUBJECT.search(re.split(r"[,;]", before)[-1]):
        return "unrelated"
    is_bracketed = before.endswith(("(", "[")) and after.startswith((")", "]", ","))
    ends_clause = not after.strip(" .") or after.startswith((",", ";", ")", "]", "\t"))
    is_introduced = _INTRODUCED.search(before) and (ends_clause or word != "in")
    if is_bracketed or is_introduced or (ends_clause and word != "in" and _SUBJECT.search(before)):
        is_partial = re.search(r"(?:height|altitude|elevation)s? in $", before)
        return "doubtful" if re.match(r" ?[/*] ?\d", after) or is_partial else "stated"
    return "unrelated" if word in _EVERYDAY else "doubtful"


def unit_remarked(remarks: str, units: Collection[str]) -> str:
    """Which of `units` the text around a table gives to its numbers: "", one, or UNCLEAR."""
    found = set()
    for line in dict.fromkeys(remarks.lower().split("\n")):
        for match in re.finditer(r"[^\W\d_]+|[°%]", line):
            unit = "in" if match[0] == "in" else UNITS.get(match[0])
            if unit is None or unit not in units:
                continue
            before = line[max(0, match.start() - 40) : match.start()]
            mention = _mention(match[0], before, line[match.end() : match.end() + 12])
            if mention == "stated":
                found.add(unit)
            elif mention == "doubtful":
                found.add("m" if unit == "m" else UNCLEAR)
        if UNCLEAR in units and _SCALE.search(line):
            found.add(UNCLEAR)
        label = _UNIT_LABEL.search(line)
        if label and UNCLEAR in units and label[1] not in (*UNITS, "in", "si", "x"):
            found.add(UNCLEAR)
        if UNCLEAR in found or len(found) > 1:
            return UNCLEAR
    return found.pop() if found else ""
