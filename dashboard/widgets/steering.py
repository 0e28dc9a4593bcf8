"""What the sliders of a mask on the sky share: steering, and the edge of the main lobe."""

from collections.abc import Callable
from typing import Any

from dashboard.widgets.controls import DerivedSlider
from solvers.beams.uv_frame import Viewpoint
from solvers.geometry import angles_deg
from solvers.scenarios.inputs import Number


def off_boresight_slider(viewpoint: Callable[[Any], Viewpoint | None]) -> DerivedSlider:
    """`viewpoint` gives a scenario's, or None where the slider does not apply."""

    def read(scenario: Any) -> float | None:
        view = viewpoint(scenario)
        return None if view is None else round(float(view.on_cut_deg(view.look)), 2) + 0.0

    def write(scenario: Any, angle_deg: float) -> dict[str, Any]:
        view = viewpoint(scenario)
        assert view is not None
        azimuth_deg, elevation_deg = (
            round(angle, 4) + 0.0 for angle in angles_deg(view.from_cut(angle_deg))
        )
        if abs(elevation_deg) == 90:  # at the zenith, the azimuth keeps the cut where it is
            return {"elevation_deg": elevation_deg}
        return {"look_deg": azimuth_deg, "elevation_deg": elevation_deg}

    return DerivedSlider(
        Number(-180, 180, "°", step=0.5, soft=(-75, 75)),
        "Off boresight",
        "Steers the beam along the drawn cut. Rings and cones about the look follow it.",
        read,
        write,
    )
