"""Starting points of the broadband page, with the paper's Tables 2 to 4."""

from typing import Any

from solvers.broadband.fir.specification import usual_bands
from solvers.scenarios.scenario import Preset

ASSUMED = (
    "The paper omits its geometry; 7 microphones at 5.5 cm, 1 m from the sources, are our "
    "assumption. "
)
PUBLISHED = "Compare shows the published figures; the paper's γ is λ here."
PART_FIT = "α draws the taps towards a least-squares fit w̄, made here from some of the rows. "


def published_row(*figures: float) -> dict[str, float]:
    return dict(zip(("zeros", "passband_gain", "ripple", "stopband_db"), figures, strict=True))


def _table(label: str, values: dict[str, Any], figures: tuple[float, ...]) -> Preset:
    note = (PART_FIT if "split" in values else "") + ASSUMED + PUBLISHED
    published = {values.get("method", "admm"): published_row(*figures)}
    return Preset(label, values, note, published, listed=False)


_TABLE_2 = {
    "least_squares": published_row(0, 1.0033, 0.1155, -19.4824),
    "admm": published_row(45, 1.0039, 0.1776, -18.1781),
}
_FAR_BANDS = dict(zip(("pass_bands", "stop_bands"), usual_bands(True, 8000), strict=True))


def _speech(label: str, note: str, **values: Any) -> Preset:
    usual = {"task": "speech", "rate_hz": 16_000, "taps": 64, "microphones": 4, "sparsity": 0.56}
    return Preset(f"Speech: {label}", usual | values, note)


PRESETS = {
    "teaching": Preset("λ zeroes taps", {"sparsity": 0.56}, ASSUMED),
    "converging": Preset(
        "Three methods converge (Fig. 1)",
        {"overlay": True, "penalty": 1, "iterations": 50_000},
        ASSUMED,
    ),
    "figure1": Preset("Three methods, 20,000 iterations", {"overlay": True}, ASSUMED, listed=False),
    "far": Preset(
        "Far field, circle of 8",
        {
            "field": "far",
            "geometry": "circle",
            "microphones": 8,
            "pitch_m": 0.08,
            "interferer_place": 70,
            "sparsity": 0.56,
            **_FAR_BANDS,
        },
    ),
    "room": Preset(
        "Echoes in a room",
        {"field": "room", "sparsity": 0.56},
        "Twenty taps are too few to undo an echo.",
    ),
    "speech_circle": _speech(
        "circle of 4",
        "A circle of 64 mm across, like a ReSpeaker's. Drag the talker round it.",
        geometry="circle",
        pitch_m=0.04525,
        look_deg=30,
        interferer_place=150,
    ),
    "speech_line": _speech(
        "line of 4",
        "A line hears its front and back alike, and is most directive along itself.",
        pitch_m=0.04,
        look_deg=45,
        interferer_place=-30,
    ),
    "speech_laptop": _speech(
        "a laptop's pair",
        "Straight ahead, filters cannot beat a plain sum. Drag the talker to the side.",
        microphones=2,
        pitch_m=0.07,
        multiplications=32,
        interferer_place=-45,
    ),
    "speech_panel": _speech(
        "4 × 4 panel",
        "A panel like the UMA-16, flat on a table, with the talker 40° above it.",
        geometry="rectangle",
        pitch_m=0.042,
        taps=48,
        multiplications=128,
        look_deg=30,
        elevation_deg=40,
        interferer_place=150,
    ),
    "table2": Preset(
        "Zeros at little cost (Table 2: λ 0.144)", {}, ASSUMED + PUBLISHED, _TABLE_2, listed=False
    ),
    "table2_l1": _table(
        "Plain ℓ1, without α (Table 2: λ 1)",
        {"method": "lasso", "sparsity": 1},
        (45, 0.9836, 0.3013, -13.0039),
    ),
    "table2_a": _table(
        "Large λ and α (Table 2: λ 1.781, α 0.01)",
        {"sparsity": 1.781, "proximity": 0.01},
        (46, 0.9768, 0.3085, -12.2133),
    ),
    "table2_b": _table(
        "Large λ (Table 2: λ 1.091)", {"sparsity": 1.091}, (48, 0.9821, 0.3014, -12.9140)
    ),
    "table2_c": _table(
        "A nudge of λ (Table 2: λ 0.147)", {"sparsity": 0.147}, (45, 1.0028, 0.1683, -17.0112)
    ),
    "table2_d": _table(
        "A smaller nudge of λ (Table 2: λ 0.1464)",
        {"sparsity": 0.1464},
        (45, 1.0030, 0.1709, -17.1657),
    ),
    "table3_first": _table(
        "Fit from the first half of the rows (Table 3)",
        {"split": "first"},
        (26, 1.0016, 0.1775, -16.4650),
    ),
    "table3_last": _table(
        "Fit from the last half of the rows (Table 3)",
        {"split": "last"},
        (45, 1.0028, 0.1689, -17.0608),
    ),
    "table3_odd": _table(
        "Fit from the odd rows (Table 3)", {"split": "odd"}, (30, 1.0049, 0.1909, -18.5799)
    ),
    "table3_even": _table(
        "Fit from the even rows (Table 3)", {"split": "even"}, (32, 1.0042, 0.1847, -18.4217)
    ),
    "table4_500": _table(
        "Fit from 500 random rows (Table 4, first draw)",
        {"split": "random500"},
        (40, 1.0034, 0.1777, -17.7567),
    ),
    "table4_1000": _table(
        "Fit from 1000 random rows (Table 4, first draw)",
        {"split": "random1000"},
        (38, 1.0022, 0.1749, -17.0794),
    ),
}
