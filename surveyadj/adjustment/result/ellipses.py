"""Error ellipses."""

from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.geodesy.frames.flat import bearing_plane
from surveyadj.model.settings import Settings


@dataclass(frozen=True, slots=True)
class Ellipse:
    """Standard semi-axes, and the azimuth of the major one. Times `factor` they hold the chosen confidence."""

    major: float
    minor: float
    azimuth: float
    factor: float


def ellipse_axes(covariances: Floats, settings: Settings) -> Floats:
    """Major, minor and azimuth (n × 3) from covariance matrices of x, y (n × 2 × 2).

    With q₁₁, q₂₂ and q₁₂ in the axes of `bearing_plane`, the squared semi-axes are
    (q₁₁ + q₂₂)/2 ± √(((q₁₁ − q₂₂)/2)² + q₁₂²), and tan(2·azimuth) = 2·q₁₂ / (q₁₁ − q₂₂).
    """
    plane = bearing_plane(settings)
    turned = np.einsum("ai,nij,bj->abn", plane, covariances, plane, optimize=True)
    mean, half = (turned[0, 0] + turned[1, 1]) / 2, (turned[0, 0] - turned[1, 1]) / 2
    radius = np.hypot(half, turned[0, 1])
    azimuth = np.arctan2(turned[0, 1], half) / 2 % np.pi
    return np.column_stack([np.sqrt((mean + radius).clip(0)), np.sqrt((mean - radius).clip(0)), azimuth])


def difference_covariances(blocks: Floats) -> Floats:
    """From the covariances of x₁, y₁, x₂, y₂ (n × 4 × 4), those of the differences (n × 2 × 2)."""
    return blocks[:, :2, :2] + blocks[:, 2:, 2:] - blocks[:, :2, 2:] - blocks[:, 2:, :2]
