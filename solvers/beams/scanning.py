"""A scan range and a band: what they ask of the unsteered pattern at the centre frequency.

Let that pattern's array factor be F(v), with its beam at v = c. Steered by s, and at r times the
centre frequency, the beam points at p = c + s with true delays, and squints to p = (c + s) / r with
phase shifters. In the direction u the array factor is then F(c + r·(u − p)). So one set of weights
serves every beam and frequency if F holds a larger region of v.

Places in the plane of a flat array are complex numbers, u_x + j·u_y; along a line they are real.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solvers.core.checks import Array, InputError, number, quoted, with_minus_signs

MOST_SCAN_DEG = 80
MOST_BANDWIDTH = 1.0
HORIZON_U = 1 - 1e-9  # a region that reaches this goes on as far as a scan brings into view
_SHARES = np.linspace(-1, 1, 201)  # of the scan range, when one beam is to be named


class View(NamedTuple):
    """One beam of the scan range, at one frequency of the band."""

    scan_deg: float  # signed on a line; off boresight on a plane
    ratio: float  # over the centre frequency

    @property
    def metrics(self) -> dict[str, float]:
        return {
            "worst_scan_deg": round(self.scan_deg, 6),
            "worst_frequency_percent": round(100 * (self.ratio - 1), 6),
        }


@dataclass(frozen=True, eq=False)
class ScanAndBand:
    scan_deg: float = 0.0
    bandwidth: float = 0.0  # (highest − lowest) / centre frequency
    true_delay: bool = False
    fixed_mask: bool = False  # about the commanded direction; otherwise it follows the squint

    def __post_init__(self) -> None:
        number("scan_deg", self.scan_deg, 0, MOST_SCAN_DEG)
        number("bandwidth", self.bandwidth, 0, MOST_BANDWIDTH)
        for name in ("true_delay", "fixed_mask"):
            if not isinstance(value := getattr(self, name), bool | np.bool_):
                raise InputError(f"{name} is {quoted(value)}; give True or False.")

    @property
    def scan_u(self) -> float:
        return math.sin(math.radians(self.scan_deg))

    @property
    def is_one_beam(self) -> bool:
        """At one frequency, too."""
        return not (self.scan_deg or self.bandwidth)

    @property
    def squints(self) -> bool:
        return bool(self.bandwidth) and not self.true_delay

    @property
    def edge_ratios(self) -> Array:
        """The band's edges, over the centre frequency."""
        return np.unique([1 - self.bandwidth / 2, 1 + self.bandwidth / 2])

    @property
    def ratios(self) -> tuple[float, ...]:
        """The band's edges with its centre between them."""
        return tuple(sorted({1.0, *self.edge_ratios.tolist()}))

    @property
    def visible_u(self) -> float:
        """How far from a beam at boresight the array factor comes into view."""
        return self.in_place(-1, 1)[1]

    @property
    def words(self) -> str:
        """What a figure covers, to follow a noun; nothing for one beam at one frequency."""
        parts = [f"a scan of ±{self.scan_deg:g}°"] if self.scan_deg else []
        if self.bandwidth:
            means = "true delays" if self.true_delay else "phase shifters"
            mask = " and a fixed mask" if self.squints and self.fixed_mask else ""
            parts.append(f"a band of {100 * self.bandwidth:g}% with {means}{mask}")
        return f"over {' and '.join(parts)}" if parts else ""

    @property
    def beam_words(self) -> str:
        """The same, to follow "with the beam"."""
        scan = f"scanned by up to {self.scan_deg:g}°" if self.scan_deg else "unsteered"
        band = ScanAndBand(0, self.bandwidth, self.true_delay, self.fixed_mask).words
        return f"{scan} {band}".strip()

    def worst_view_words(self, metrics: Mapping[str, float]) -> str:
        """Where a design's `View.metrics` lie, to follow "worst"; nothing if it has none."""
        if "worst_scan_deg" not in metrics:
            return ""
        parts = [f"at a scan of {metrics['worst_scan_deg']:z.0f}°"] if self.scan_deg else []
        if self.bandwidth:
            side = int(np.sign(metrics["worst_frequency_percent"]))
            parts.append(f"at the band's {('centre', 'upper edge', 'lower edge')[side]}")
        return with_minus_signs(" and ".join(parts))

    def pointing(self, commanded: Any, ratio: Any) -> Any:
        """Where the beam is, when it is commanded to c + s."""
        return commanded * np.ones_like(ratio) if self.true_delay else commanded / ratio

    def anchor(self, commanded: Any, ratio: Any) -> Any:
        """Where the mask's beam is, and so the direction whose response is 0 dB."""
        if self.fixed_mask:
            return commanded * np.ones_like(ratio)
        return self.pointing(commanded, ratio)

    def squint_u(self, centre: float = 0.0) -> float:
        """How far in v the anchor strays from the beam: zero unless the mask stays put."""
        is_left_behind = self.fixed_mask and self.squints
        return is_left_behind * self.bandwidth / 2 * (abs(centre) + self.scan_u)

    def travelling(self, start: float, stop: float, centre: float = 0.0) -> tuple[float, float]:
        """The range of v that a region stands for, if it moves with the beam at `centre`."""
        if not self.bandwidth:
            return start, stop
        commanded, ratio = self._corners(centre)
        lag = self.anchor(commanded, ratio) - self.pointing(commanded, ratio)
        v = centre + ratio * (np.array([[start], [stop]]) - centre + lag)
        return float(v.min()), float(v.max())

    def in_place(self, start: float, stop: float, centre: float = 0.0) -> tuple[float, float]:
        """The range of v that passes through these directions, which do not move."""
        if not self.bandwidth:
            return start - self.scan_u, stop + self.scan_u
        commanded, ratio = self._corners(centre)
        v = centre + ratio * (np.array([[start], [stop]]) - self.pointing(commanded, ratio))
        return float(v.min()), float(v.max())

    def _corners(self, centre: float) -> tuple[Array, Array]:
        """v is linear in the steering and in the frequency, so its extremes are at their ends."""
        commanded, ratio = np.meshgrid(centre + self.scan_u * np.array([-1, 1]), self.edge_ratios)
        return commanded.ravel(), ratio.ravel()

    def check_squint(self, edge_u: float, centre: float = 0.0) -> None:
        """Refuse a beam that squints into its own side lobes, which begin `edge_u` from it."""
        reach_u = abs(centre) + self.scan_u
        if 2 * self.squint_u(centre) < self.edge_ratios[0] * edge_u or not self.squint_u(centre):
            return
        widest = 2 * edge_u / (2 * reach_u + edge_u)
        raise InputError(
            f"The squint is wider than the beam: it moves by {self.squint_u(centre):.3g} in u, "
            f"and the side lobes begin {edge_u:.3g} from it. Keep the band well under "
            f"{100 * widest:.3g}%, use true delays, or let the mask follow the squint."
        )

    def grating_lobe_sentence(self, period_u: float, edge_u: float, centre: float = 0.0) -> str:
        """For a beam that repeats `period_u` away, with a flank of `edge_u`: what can be had."""

        def reach_u(scan_deg: float) -> float:
            low, high = ScanAndBand(scan_deg, self.bandwidth, self.true_delay).in_place(
                -1, 1, centre
            )
            return max(centre - low, high - centre) + edge_u

        ways = [f"Make the pitch {math.ceil(100 - 100 * period_u / reach_u(self.scan_deg))}% finer"]
        if clear := [deg for deg in range(1, math.ceil(self.scan_deg)) if reach_u(deg) <= period_u]:
            ways.append(f"scan to {clear[-1]}° at most")
        return (
            f"The pitch brings a grating lobe into view with the beam {self.beam_words}, and no "
            f"weights remove it. {', or '.join(ways)}."
        )

    def worst_view(
        self,
        lobe: complex,
        centre: float,
        edge_u: float,
        field: Callable[[Array], Array] | None,
        *,
        on_line: bool,
    ) -> View:
        """The beam and frequency at which the lobe at v = `lobe` is highest over the beam.

        Side lobes begin `edge_u` from the anchor. `field` is the size of the element's pattern at
        complex places. Of equal views, this is the nearest to boresight and the centre frequency.
        """
        heading = 1.0 if on_line or not lobe else lobe / abs(lobe)
        shift, ratio = map(np.ravel, np.meshgrid(self.scan_u * _SHARES, self.ratios))
        commanded = centre + heading * shift
        anchor = self.anchor(commanded, ratio)
        pointing = self.pointing(commanded, ratio)
        u = pointing + (lobe - centre) / ratio
        unseen = np.maximum(np.abs(u) - 1, 0) + np.maximum(edge_u - np.abs(u - anchor), 0)
        height = np.ones(len(u)) if field is None else field(u) / np.maximum(field(anchor), 1e-9)
        height = height * (1 + np.abs(anchor - pointing) * ratio / edge_u)  # 0 dB falls by a squint
        order = np.lexsort([np.abs(shift), np.abs(ratio - 1), -height.round(9), unseen.round(9)])
        scan_deg = math.degrees(math.asin(shift[order[0]]))
        return View(scan_deg + 0.0 if on_line else abs(scan_deg), float(ratio[order[0]]))


ONE_BEAM = ScanAndBand()
