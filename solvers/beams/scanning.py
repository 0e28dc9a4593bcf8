"""The beams and frequencies that one set of weights has to serve, and what they cost.

A beam steered by s has the array factor of the unsteered one, moved by s in u. Phase shifters
hold their phases over the band, so at `ratio` times the centre frequency a beam that was commanded
to u squints to u / ratio. True delays keep it in place.
"""

from dataclasses import dataclass

import numpy as np

from solvers.core.checks import InputError, number, quoted

MOST_SCAN_DEG = 80
MOST_BANDWIDTH = 1.0


@dataclass(frozen=True)
class ScanAndBand:
    """`bandwidth` is (highest − lowest) / centre frequency.

    With `fixed_mask` the mask stays about the commanded direction; otherwise it follows the squint.
    """

    scan_deg: float = 0
    bandwidth: float = 0
    true_delay: bool = False
    fixed_mask: bool = False

    def __post_init__(self) -> None:
        number("scan_deg", self.scan_deg, 0, MOST_SCAN_DEG)
        number("bandwidth", self.bandwidth, 0, MOST_BANDWIDTH)
        for name in ("true_delay", "fixed_mask"):
            if not isinstance(value := getattr(self, name), bool | np.bool_):
                raise InputError(f"{name} is {quoted(value)}; give True or False.")

    @property
    def is_one_beam(self) -> bool:
        """At one frequency, too."""
        return not (self.scan_deg or self.bandwidth)

    @property
    def scan_u(self) -> float:
        return float(np.sin(np.radians(self.scan_deg)))

    @property
    def ratios(self) -> tuple[float, ...]:
        """The band's edges and its centre, over the centre frequency."""
        half = self.bandwidth / 2
        return (1 - half, 1.0, 1 + half) if half else (1.0,)

    @property
    def squints(self) -> bool:
        return bool(self.bandwidth) and not self.true_delay

    @property
    def words(self) -> str:
        """What a figure covers, to follow a noun; nothing for one beam at one frequency."""
        parts = [f"a scan of ±{self.scan_deg:g}°"] if self.scan_deg else []
        if self.bandwidth:
            means = "true delays" if self.true_delay else "phase shifters"
            mask = " and a fixed mask" if self.squints and self.fixed_mask else ""
            parts.append(f"a band of {100 * self.bandwidth:g}% with {means}{mask}")
        return f"over {' and '.join(parts)}" if parts else ""
