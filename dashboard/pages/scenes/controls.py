"""The controls and gestures of a page with a scene."""

from typing import TypeVar

from dashboard.widgets.controls import ArrayControls, Changes, Range
from dashboard.widgets.gestures import toggled_interferer
from solvers.scenarios.scene_scenario import SceneScenario

AnySceneScenario = TypeVar("AnySceneScenario", bound=SceneScenario)


class SceneControls(ArrayControls[AnySceneScenario]):
    def folded(self) -> set[str]:
        return {"elevation_deg"} if self.scenario.on_line() else set()

    def slider_ranges(self) -> dict[str, Range]:
        ranges = super().slider_ranges()
        return {**ranges, "echo_deg": ranges["look_deg"]}

    def row_added(self, name: str) -> Changes:
        if name in ("interferers_deg", "interferer_elevations_deg"):
            return self.scenario.added_interferer()
        return super().row_added(name)

    def double_clicked(self, x: float, y: float) -> Changes:
        if not self.scenario.simulated:
            return {}
        return toggled_interferer(self.scenario.interferers_deg, x)
