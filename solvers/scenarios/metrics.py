"""How a figure of merit is named and printed, and those that several problems report."""

import math
from dataclasses import dataclass
from typing import Literal

from solvers.core.checks import with_minus_signs


@dataclass(frozen=True)
class Metric:
    """A figure of merit; `key` names it in `Design.metrics`.

    `better` says which way wins when two designs are compared, if either does.
    """

    key: str
    label: str
    unit: str
    form: str
    help: str
    better: Literal["higher", "lower"] | None = None

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def text(self, value: float | None) -> str:
        if value is None or math.isnan(value):
            return "–"
        if math.isinf(value):
            return "unbounded"
        digits = format(value, self.form)
        return digits.lstrip("-") if not digits.strip("+-0.") else with_minus_signs(digits)


SINR = Metric(
    "sinr_db", "SINR", "dB", ".2f", "Output signal to interference and noise ratio.", "higher"
)
WHITE_NOISE_GAIN = Metric(
    "wng_db",
    "White-noise gain",
    "dB",
    ".1f",
    "White-noise gain: SNR gained over sensor noise. Below 0 dB the design amplifies noise.",
    "higher",
)
MISFIT = Metric(
    "misfit_percent",
    "Model misfit",
    "%",
    ".0f",
    "How far the loudest source is from a plane wave at these positions, before any calibration. "
    "Above 10%, check the positions, the channels' order and their phases.",
)
DIRECTIVITY = Metric(
    "directivity_db", "Directivity", "dBi", ".1f", "Peak power over its mean on the whole sphere."
)
PEAK_LOBE = Metric(
    "peak_lobe_db",
    "Peak lobe",
    "dB",
    ".1f",
    "The highest error-free lobe outside the main beam, over the whole sphere.",
    "lower",
)
SQUINT = Metric(
    "squint_deg",
    "Squint",
    "°",
    ".2f",
    "How far the peak of the array factor has moved from where it was designed.",
    "lower",
)
SCAN_LOSS = Metric(
    "scan_loss_db",
    "Scan loss",
    "dB",
    ".2f",
    "The most that the beam loses over the scan and the band, by the element's pattern and, "
    "if the mask stays put, by squint.",
    "lower",
)
TAPER_LOSS = Metric(
    "taper_loss_db",
    "Taper loss",
    "dB",
    ".2f",
    "The white-noise gain given up against even weights.",
    "lower",
)
EIRP = Metric(
    "eirp_dbm",
    "EIRP",
    "dBm",
    ".1f",
    "The radiated power times the directivity, less the scan loss; without errors.",
    "higher",
)
LEVEL_AT_YIELD = Metric(
    "level_at_yield_db",
    "Level at yield",
    "dB",
    ".1f",
    "The side-lobe level that the wanted share of simulated built arrays stay under. Where the "
    "mask has several levels, it is the highest of them, with the others as far below as drawn.",
    "lower",
)
LEVEL_ERROR = Metric(
    "level_error_db", "Level's error", "dB", ".2f", "The standard error of the level at yield."
)
BUILT_YIELD = Metric(
    "yield",
    "Yield",
    "",
    ".1%",
    "The share of simulated built arrays that meet the mask. The design never saw these draws.",
    "higher",
)
YIELD_ERROR = Metric("yield_error", "Yield's error", "", ".1%", "The standard error of the yield.")
WORST_SCAN = Metric(
    "worst_scan_deg",
    "Worst at scan",
    "°",
    ".0f",
    "The scan angle at which the error-free side lobes are worst against their bounds.",
)
WORST_FREQUENCY = Metric(
    "worst_frequency_percent",
    "Worst at frequency",
    "%",
    ".1f",
    "How far from the band's centre they are worst.",
)
