"""The thinning page's inputs, as they are declared."""

from typing import Any, ClassVar

from solvers.beams.scanning import MOST_SCAN_DEG
from solvers.scenarios import array_scenario as shared
from solvers.scenarios.built_inputs import BuiltScenario
from solvers.scenarios.inputs import choice, element_list, integer, quantity, switch
from solvers.scenarios.mask_edits import MaskTable
from solvers.scenarios.mask_inputs import (
    cones_input,
    rings_input,
    sectors_input,
    sky_rings_input,
    suggested_edge_input,
)
from solvers.scenarios.tasks import OfTask, TaskScenario
from solvers.thinning.equal.problem import MOST_CANDIDATES as MOST_EQUAL_CANDIDATES
from solvers.thinning.free.problem import LEAST_SPACING_WL, LONGEST_LINE_WL, LONGEST_SIDE_WL
from solvers.thinning.problem.constraints import LOWEST_CAP
from solvers.thinning.problem.validation import MOST_CANDIDATES
from solvers.thinning.scenario.presets import beam
from solvers.thinning.scenario.tables import cosecants_input, tilted_input

NO_CAP = 1000
SUGGESTIONS = ("suggested_edge", "suggested_main_lobe_u")
_GEOMETRIES = {
    "line41": "Irregular line of 41",
    "table1": "The paper's line of 22",
    **{key: label for key, label in shared.GEOMETRIES.items() if key != "uploaded"},
    "disc": "Disc of a square lattice",
    "uploaded": shared.GEOMETRIES["uploaded"],
}


class ThinningInputs(TaskScenario[Any], BuiltScenario[Any]):
    """All but `task` and `method`, whose options come from the tasks."""

    page = "thinning"
    most_elements: ClassVar[Any] = OfTask()
    view_inputs: ClassVar[tuple[str, ...]] = (
        *shared.ArrayScenario.view_inputs,
        *("snr_db", "inr_db", "interferer_deg", "interferer_elevation_deg", "steer_deg", "cut_deg"),
        "element_power_dbm",
        *SUGGESTIONS,
    )

    mode: str = choice(
        {
            "sparsity": "Set λ",
            "ladder": "Lower λ until it fits",
            "pruned": "Lower λ, then prune",
            "count": "Set the front-ends",
        },
        "Mode",
        "How the paper's methods get their λ. The last three start from the slider's. Pruning "
        "drops the smallest weights while the mask holds.",
    )
    sparsity: float = quantity(
        1,
        1e-4,
        1e4,
        "Sparsity λ",
        "The paper's 1/β₂. More λ drops more elements, until the mask fails.",
        log=True,
        soft=(0.03, 100),
    )
    penalty: float = quantity(
        25, 0.01, 1e5, "Penalty ρ", "GSO's penalty, the paper's β₁.", log=True, soft=(1, 1000)
    )
    front_ends: int = integer(24, 1, MOST_CANDIDATES, "Front-ends K", "How many elements to keep.")
    as_printed: bool = switch(
        False,
        "Weight update as printed",
        "The paper's update forgets a side lobe once it complies, so the pattern oscillates.",
    )
    keep_aperture: bool = switch(
        False,
        "Keep the aperture",
        "The paper's methods put no threshold on the outermost elements.",
    )
    geometry: str = choice(_GEOMETRIES, "Geometry", "The candidates. Upload your own under Files.")
    elements: int = integer(
        41,
        2,
        MOST_EQUAL_CANDIDATES,
        "Candidates",
        "Places for elements; for a lattice in each row, and for a disc across it.",
        log=True,
        soft=(8, 800),
    )
    rows: int = integer(3, 2, 100, "Rows", "Rows of the lattice, along y.", soft=(2, 21))
    mask_shape: str = choice(
        {
            "rings": "Rings around the zenith",
            "sectors": "Sectors along the horizon",
            "sky": "The sky around the look",
        },
        "Mask shape",
        "Where a planar array's mask lies.",
    )
    mask: MaskTable = sectors_input(beam(20, 25, -30, 0.3845), with_lower=True)
    rings: MaskTable = rings_input(((0, 0.2, 0, -1.72), (0.4, 1, -26.68, None)))
    tilted: MaskTable = tilted_input()
    cosecants: MaskTable = cosecants_input()
    sky_rings: MaskTable = sky_rings_input()
    cones: MaskTable = cones_input()
    suggested_edge: float | None = suggested_edge_input()
    look_deg: float = shared.look_input(0)
    max_dynamic_range: float = quantity(
        NO_CAP,
        LOWEST_CAP,
        NO_CAP,
        "Cap on DRR",
        f"The search keeps its largest weight over its smallest under this; {NO_CAP} is no cap.",
        log=True,
    )
    min_wng_db: float = quantity(
        0,
        -60,
        32,
        "Noise-gain floor",
        "The recommended design keeps its white-noise gain above this, against super-directivity.",
        unit="dB",
        step=0.25,
        soft=(-15, 25),
    )
    fixed_notches: bool = switch(
        False,
        "Fixed notches",
        "Notches stay in place while the beam is scanned, at a cost in elements.",
    )
    cosine_exponent: float = quantity(
        0,
        0,
        8,
        "Broadside field cos^q",
        "Each element's field is cos^q, and so its power is cos^2q; 0 is isotropic.",
        step=0.1,
        soft=(0, 3),
    )
    baffle: str = choice(
        {"plane": "For a plane of cosine elements", "always": "Always", "never": "Never"},
        "Baffle",
        "A baffle silences the half-space behind the array, which raises its directivity.",
    )
    steer_deg: float = quantity(
        0,
        -MOST_SCAN_DEG,
        MOST_SCAN_DEG,
        "Steer the beam",
        "Steers the finished designs, in plots and exports.",
        unit="°",
        step=1,
        soft=(-60, 60),
    )
    cut_deg: float = quantity(
        0,
        0,
        180,
        "Cut direction",
        "Turns the cut through the zenith, from the u_x axis.",
        unit="°",
        step=1,
    )
    forced_in: tuple[int, ...] = element_list("Forced in", "Always kept. Or click the map.")
    forced_out: tuple[int, ...] = element_list("Forced out", "Never kept. Or click the map twice.")
    snr_db: float = shared.snr_input(10)
    inr_db: float = shared.inr_input(30)
    interferer_deg: float = shared.interferer_input(50)
    interferer_elevation_deg: float | None = shared.interferer_elevation_input()

    fill_percent: float = quantity(
        77,
        0.01,
        100,
        "Fill",
        "The share of the candidates that are switched on.",
        unit="%",
        step=1,
        soft=(20, 100),
    )
    main_lobe_u: float = quantity(
        0.0625,
        1e-4,
        0.99,
        "Main-lobe edge",
        "Side lobes begin this far from the beam, as a direction cosine.",
        unit="u",
        log=True,
    )
    main_lobe_ratio: float = quantity(
        1,
        0.01,
        100,
        "Edge in v over u",
        "Makes the main lobe an ellipse; 1 is a circle.",
        log=True,
        soft=(0.25, 4),
    )
    suggested_main_lobe_u: float | None = suggested_edge_input()
    symmetric: bool = switch(False, "Symmetric", "Opposite elements are switched together.")

    aperture_shape: str = choice(
        {"line": "A line", "rectangle": "A rectangle"}, "Place in", "Where elements may stand."
    )
    aperture_wl: float = quantity(
        20,
        0.5,
        LONGEST_LINE_WL,
        "Aperture",
        "Its length along x, in wavelengths.",
        unit="wl",
        step=0.25,
        soft=(3, 30),
    )
    aperture_y_wl: float = quantity(
        4,
        0.5,
        LONGEST_SIDE_WL,
        "Aperture along y",
        "Its other side, in wavelengths.",
        unit="wl",
        step=0.25,
        soft=(2, 8),
    )
    min_spacing_wl: float = quantity(
        0.5,
        LEAST_SPACING_WL,
        5,
        "Least spacing",
        "No two elements stand closer, in wavelengths.",
        unit="wl",
        step=0.01,
        soft=(0.25, 1),
    )
