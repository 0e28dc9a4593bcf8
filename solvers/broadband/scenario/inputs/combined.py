"""The inputs of both tasks together, with those of the test scene."""

from solvers.broadband.scenario.inputs.bands import BandInputs
from solvers.broadband.scenario.inputs.filters import FilterInputs
from solvers.broadband.scenario.inputs.speech import SpeechInputs
from solvers.broadband.scenario.scene import Scene, Surroundings
from solvers.core.checks import Array
from solvers.scenarios import array_scenario as shared
from solvers.scenarios.inputs import quantity

# Only the fit of bands has rows to split.
BAND_INPUTS = {"split", *BandInputs.inputs().keys() - FilterInputs.inputs().keys()}
SPEECH_INPUTS = SpeechInputs.inputs().keys() - FilterInputs.inputs().keys()


class BroadbandInputs(SpeechInputs, BandInputs):
    """The last base's inputs come first, in links and in saved files."""

    snr_db: float = shared.snr_input(20)
    inr_db: float = shared.inr_input(20)
    interferer_place: float = quantity(
        2,
        -180,
        180,
        "Interferer place",
        "Metres along the source line, or the azimuth of a far one. The design does not know it.",
        step=0.05,
    )
    recording: Array | None = shared.recording_input()
    recording_rate_hz: float = shared.recording_rate_input()

    def scene(self, problem: Surroundings) -> Scene:
        return Scene(problem, self.interferer_place, self.snr_db, self.inr_db)
