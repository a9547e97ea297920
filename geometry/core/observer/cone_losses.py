"""The cone losses in the model, and what is believed of them before any data.

A loss is held as its depth, -log(1 - loss): a depth of 0.7 doubles thresholds along the confusion axis. Each weak cone
has three parameters with a standard normal prior: the log of its depth, and two tilts of its axis. People's pigments
and screens differ, and the ellipsoid of a strong loss is so long that a tilt of two degrees shows.
"""

from functools import cache

import numpy as np

from geometry.core.colour.cones import Deficiency, loss_matrix
from geometry.core.colour.coordinates import CIELAB
from geometry.core.colour.spaces import WHITE_XYZ, Array

Weakness = tuple[Deficiency, ...]  # the cones that are weak: none, one, or a red-green one and the tritan one

PARAMETERS_EACH = 3

# Among people who take a test of colour vision. Deutans are the commonest by far, which settles close cases.
# A second loss is as easily imagined as a mild first one, so it too must have clear evidence.
PRIOR: dict[Weakness, float] = {
    (): 0.55,
    (Deficiency.PROTAN,): 0.132,
    (Deficiency.DEUTAN,): 0.264,
    (Deficiency.TRITAN,): 0.045,
    (Deficiency.PROTAN, Deficiency.TRITAN): 0.003,
    (Deficiency.DEUTAN, Deficiency.TRITAN): 0.006,
}
SIMPLE = [weakness for weakness in PRIOR if len(weakness) < 2]

_MEDIAN_DEPTH, _LOG_DEPTH_SPREAD = 1.35, 0.65  # nine losses in ten lie between 0.37 and 0.98
_MOST_DEPTH = 5.0
_TILTS = np.array([0.05, 0.06])  # in radians, in CIELAB: towards lightness, and towards the invariant hue


def depth_of(parameter: Array) -> Array:
    depth = _MEDIAN_DEPTH * np.exp(_LOG_DEPTH_SPREAD * parameter)
    return depth / (1 + (depth / _MOST_DEPTH) ** 8) ** (1 / 8)


def loss_of(parameter: Array) -> Array:
    return -np.expm1(-depth_of(parameter))


def parameter_of(loss: float) -> float:
    """The inverse of `loss_of`."""
    depth = -np.log1p(-loss)
    return float(np.log(depth / (1 - (depth / _MOST_DEPTH) ** 8) ** (1 / 8) / _MEDIAN_DEPTH) / _LOG_DEPTH_SPREAD)


@cache
def _tilts_xyz(kind: Deficiency) -> Array:
    """[2, 3]: how the axis changes with each tilt. Both lie in the neutral plane, so greys and one hue stay put."""
    in_plane = np.array([WHITE_XYZ, kind.invariant_xyz - kind.invariant_xyz[1] * WHITE_XYZ])
    lengths = np.linalg.norm(np.vstack([kind.axis_xyz, in_plane]) @ CIELAB.slope(WHITE_XYZ).T, axis=1)
    return (_TILTS * lengths[0] / lengths[1:])[:, None] * in_plane


def weakening(weakness: Weakness, parameters: Array) -> Array:
    """The linear maps of XYZ [k, 3, 3], for k sets of the model's parameters."""
    matrices = np.broadcast_to(np.eye(3), (len(parameters), 3, 3))
    for index, kind in enumerate(weakness):
        own = parameters[:, PARAMETERS_EACH * index :][:, :PARAMETERS_EACH]
        loss = loss_of(own[:, 0])
        tilts = loss[:, None] ** 2 * own[:, 1:]  # a mild loss cannot tell its tilt from the person's own shape
        matrices = loss_matrix(kind, loss, kind.axis_xyz + tilts @ _tilts_xyz(kind)) @ matrices
    return matrices
