"""Methods that are told what only a simulation knows. They run on the whole `Setting`."""

from solvers.adaptive.checkpoint import Options
from solvers.adaptive.methods import METHODS
from solvers.adaptive.scenario.setting import Setting
from solvers.adaptive.scenario.simulation import Simulation
from solvers.core.design import Steps
from solvers.scenarios.scenario import Method
from solvers.scenarios.scene_scenario import no_oracle_error


def _truth(setting: Setting) -> Simulation:
    if setting.simulation is None:
        raise no_oracle_error()
    return setting.simulation


def _told_the_faults(setting: Setting, options: Options) -> Steps:
    told = options._replace(health=_truth(setting).health)
    yield from METHODS["carh"].steps(setting.stream, told)


def _told_the_scene(setting: Setting, options: Options) -> Steps:
    yield _truth(setting).oracle(options.every)


ORACLES = {
    "oracle_carh": Method(
        "C-ARH, told the faults (oracle)", ("stop_ratio", "stride"), steps=_told_the_faults
    ),
    "oracle": Method("MVDR, told the scene (oracle)", steps=_told_the_scene),
}
