"""What people call coordinates, and the other things that they keep beside them."""

import re

from solvers.files.tables.units import LENGTH_UNITS, title_parts

_COORDINATE_WORDS = {
    "x": "x",
    "y": "y",
    "z": "z",
    "east": "e east easting eastings",
    "north": "n north northing northings",
    "up": "u up h height hgt alt altitude",
    "down": "down",
    "latitude": "lat latitude",
    "longitude": "lon long lng longitude",
    "azimuth": "az azi azim azimuth azimuths azimuthal",
    "elevation": "el ele elev elevation elevations",
    "polar": "colatitude colat zenith polar",
    "angle": "theta θ phi φ ϕ inclination",  # books differ on which is which
    "radius": "r radius radii rho ρ distance dist range",
}
_COORDINATES = {word: role for role, words in _COORDINATE_WORDS.items() for word in words.split()}
_GLUED_AXIS = re.compile(r"(?:p|pos|loc|coord|stab|mic|ant|mid|ref)?([xyz])(?:pos|loc|coord|c|\d)?")
_POSITION = re.compile(
    r"pos|posn|\w{0,12}positions?|(?:mic|ant|elem|el|stab|sensor)(?:pos|locs?|xyz|coords?)|locs?|"
    r"locations?|[ck]o?ord\w{0,8}|xyz?|enu|ecef|itrf|etrs|geom\w{0,6}|layout|points|offsets?|"
    r"cart|cartesian|translation"
)
_CARRIER = re.compile(
    r"(?:mic|microphone|ant|antenna|el|elem|element|sensor|hydrophone|geophone|capsule|receiver|rx|"
    r"transducer|station|tile|dish|speaker|loudspeaker|point|pt|node|array)s?"
)
_FILLERS = {
    "axis", "local", "global", "from", "of", "the", "to", "centre", "center", "origin", "mid",
    "ref", "rel", "relative", "abs", "absolute", "geodetic", "wgs84", "wgs", "84", "gps", "utm",
    "measured", "nominal", "value", "p", "mu", "above", "ground", "sea", "asl", "msl",
}  # fmt: skip
_IDS = {
    "id", "ids", "index", "idx", "indices", "no", "nr", "num", "number", "numbers", "name", "names",
    "label", "labels", "channel", "channels", "chan", "ch", "serial", "sn", "designator", "refdes",
    "i", "k", "port", "pin", "unnamed", "tag", "item", "beamid", "antid", "micid", "map", "mapping",
}  # fmt: skip
_OTHER = re.compile(
    r"(?:rot|rotation|orientation|yaw|pitch|roll|heading|tilt|facing|direction|dir|normal|"
    r"quaternion|gain|weight|wt|w|amplitude|amp|magnitude|mag|taper|excitation|phase|delay|real|"
    r"imag|re|im|tap|active|live|enabled?|used|flag|flagged|status|type|kind|model|group|subarray|"
    r"layer|side|val|package|footprint|comment|note|description|file|diameter|diam|mount|pol|"
    r"polari[sz]ation|sensitivity|sens|calibration|cal|err|error|sigma2?|std|uncertainty|tolerance|"
    r"tol|accuracy|variance|snr|spl|noise|power|impedance|temp|temperature|time|timestamp|"
    r"date|year|fs|sr|rate|samplerate|freq|frequency|frequencies|hz|khz|mhz|ghz|band|speed|vel|"
    r"velocity|signal|sample|snapshot|audio|covariance|cov|source|src|target|talker|interferer|"
    r"look|steering|doa|room|wall|size|shape|count|version|cable|row|col|column|colou?r|unit|"
    r"spacing|mass|total|sum|neighbou?r|bit|scale)s?"
)


_AXIS_WORDS = {"x", "y", "z", "height", "altitude", "elevation", "depth", "east", "north"}
_OF_AN_AXIS = re.compile(
    r"(?:err|error|sigma|std|uncertainty|tol|tolerance|accuracy|variance|rot|rotation|orientation|"
    r"dir|direction|facing|normal|quaternion|vel|velocity|size|source|src|target|look|index|idx)s?"
)


_CODE = re.compile(
    r"(?:code|codeword|state|word|index|idx|step|lsb|\d*bit|reg|register|setting|dac|count|raw)s?"
)


def names_codes(title: str) -> bool:
    """Whether a title names what is written to a phase shifter or an attenuator, and no unit."""
    words, unit = title_parts(title)
    return not unit and any(map(_CODE.fullmatch, words))


def is_other(words: list[str]) -> bool:
    """Whether a title names something that is known not to be an element's position."""
    return any(_OTHER.fullmatch(word) for word in words)


def is_id(words: list[str]) -> bool:
    return bool(_IDS.intersection(words)) or names_elements(words)


def numbers_elements(title: str) -> bool:
    """In a table without coordinates, where n cannot stand for north."""
    words = title_parts(title)[0]
    return words == ["n"] or is_id(words) or title == "#"


def names_elements(words: list[str]) -> bool:
    return bool(words) and all(_CARRIER.fullmatch(word) for word in words)


def mentions_elements(words: list[str]) -> bool:
    return any(_CARRIER.fullmatch(word) for word in words)


def mentions_position(words: list[str]) -> bool:
    return any(_POSITION.fullmatch(word) for word in words)


def _telling(words: list[str]) -> list[str]:
    """Without the words that could stand in the title of any coordinate."""
    return [
        word
        for word in words
        if word in _COORDINATES
        or not (word in _FILLERS or _POSITION.fullmatch(word) or _CARRIER.fullmatch(word))
    ]


def coordinate_named(words: list[str]) -> str | None:
    """The coordinate that a title names, if it names one and says nothing else."""
    named: set[str | None] = set()
    for word in _telling(words):
        glued = _GLUED_AXIS.fullmatch(word)
        if word in ("angle", "angles", "ang"):
            named.add("angle")
        else:
            named.add(glued[1] if glued else _COORDINATES.get(word))
    for vague, exact in (("angle", "azimuth"), ("angle", "elevation"), ("angle", "polar"),
                         ("east", "x"), ("north", "y"), ("up", "z")):  # fmt: skip
        if named == {vague, exact}:
            return exact
    return named.pop() if len(named) == 1 else None


def title_meaning(title: str) -> str:
    """A coordinate; "position" if it does not say which; "id", "other", or "" if unknown."""
    words, unit = title_parts(title)
    if coordinate := coordinate_named(words):
        return coordinate
    if _AXIS_WORDS.intersection(words) and not any(map(_OF_AN_AXIS.fullmatch, words)):
        return ""  # "room z" may well be the z that is wanted
    if is_other(words) or unit in ("db", "%"):
        return "other"
    is_length = unit in LENGTH_UNITS
    if is_id(words) and not is_length:
        return "id"
    if not _telling(words) and (is_length or mentions_position(words)):
        return "position"
    return "id" if title.strip() == "#" else ""
