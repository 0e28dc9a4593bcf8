"""How a figure of merit is named and printed, and those that several problems report."""

from dataclasses import dataclass
from typing import Literal

import numpy as np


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
        if value is None or np.isnan(value):
            return "–"
        if np.isinf(value):
            return "unbounded"
        digits = format(value, self.form)
        return digits.lstrip("-") if not digits.strip("+-0.") else digits.replace("-", "−")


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
