"""The built-in reference observer: the local form of the CIE 1994 colour difference.

Thresholds scale with the task, so this metric gives a shape and no absolute size.
"""

import numpy as np

from geometry.core.colour.matrices import jacobian
from geometry.core.colour.spaces import Array, luv_to_xyz, xyz_to_lab

CHROMA_WEIGHT = 0.045  # S_C = 1 + 0.045 C*
HUE_WEIGHT = 0.015  # S_H = 1 + 0.015 C*
ROUNDING = 4.0  # C* has a cone's tip on the grey axis; geodesics need it rounded off, here over 4 units


def vivid_share(chroma: Array) -> Array:
    """CIEDE2000's switch from 0 near grey to 1 for vivid colours, which turns at a chroma of about 20."""
    return np.sqrt(chroma**7 / (chroma**7 + 25.0**7))


def hue_ripple(hue: Array) -> Array:
    """T - 1 of CIEDE2000, by which its hue thresholds vary round the hue circle. Hues are in radians."""
    waves = ((-0.17, 1, -30), (0.24, 2, 0), (0.32, 3, 6), (-0.20, 4, -63))
    return np.sum([height * np.cos(turns * hue + np.radians(phase)) for height, turns, phase in waves], axis=0)


def _luv_to_lab(luv: Array) -> Array:
    return xyz_to_lab(luv_to_xyz(luv))


def reference_in_lab(lab: Array, chroma_weight: float = CHROMA_WEIGHT, hue_weight: float = HUE_WEIGHT) -> Array:
    """G[..., 3, 3] in CIELAB. Zero weights give the identity."""
    ab = lab * [0, 1, 1]
    radius = np.sqrt((ab**2).sum(axis=-1) + ROUNDING**2)[..., None, None]
    along, across = (1 / (1 + weight * (radius - ROUNDING)) ** 2 for weight in (chroma_weight, hue_weight))
    radial = ab[..., :, None] * ab[..., None, :] / radius**2
    return np.diag([1.0, 0, 0]) + across * np.diag([0, 1.0, 1]) + (along - across) * radial


def reference_metric(luv: Array, chroma_weight: float = CHROMA_WEIGHT, hue_weight: float = HUE_WEIGHT) -> Array:
    """G[..., 3, 3] in CIELUV, for real colours other than black. Zero weights give plain CIELAB."""
    slope = jacobian(_luv_to_lab, luv)
    return slope.mT @ reference_in_lab(_luv_to_lab(luv), chroma_weight, hue_weight) @ slope
