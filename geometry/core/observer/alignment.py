"""The last step in fitting one table of ellipsoids beside another: the loss under which the two are most alike.

A loss crowds the weak observer's centres near grey, where they show detail that the normal table is too sparse for.
The model takes some of that for a smaller loss. A mean of absolute differences is not misled in that way.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from geometry.core.colour.coordinates import luv_slope
from geometry.core.colour.matrices import floored_logm
from geometry.core.colour.spaces import Array, Transform, luv_to_xyz
from geometry.core.observer.cone_losses import PARAMETERS_EACH
from geometry.core.observer.fit import Estimate
from geometry.core.observer.thresholds import Ellipsoids

_FEWEST_ROWS = 20
_STEPS = (0.16, 0.08, 0.04, 0.02, 0.01)  # in a loss's parameter, whose prior has a spread of 1
_CLEARLY_ALIKE = 0.95  # of the difference between two tables. Where noise makes up most of it, they stay above this.


def table_departures(observer: Estimate, log_metric: Transform) -> tuple[Array, Array]:
    """The centres of the observer's ellipsoids in their coordinates, and how their log metrics differ from this one."""
    ellipsoids, coordinates = observer.ellipsoids(), observer.vision.coordinates
    order = np.lexsort(ellipsoids.centres.T)  # so that the order of a table's rows never matters
    luv = ellipsoids.centres[order]
    back = np.linalg.inv(coordinates.slope(luv_to_xyz(luv)) @ luv_slope(luv))
    lab = coordinates.from_xyz(luv_to_xyz(luv))
    return lab, floored_logm(back.mT @ ellipsoids.metrics[order] @ back) - log_metric(lab)


def size_part(departures: Array) -> Array:
    """The part of log-departures that is only a change of size: one for lightness and one for chroma."""
    lightness, a, b = np.diagonal(departures.mean(axis=0))
    return np.diag([lightness, (a + b) / 2, (a + b) / 2])


def aligned(weak: Estimate, normal: Estimate) -> Estimate:
    """The weak side with that loss, in its vision and in its verdict. Other kinds of table are left as they are."""
    weakness, kind = weak.vision.model.weakness, weak.description.kind
    tables = weak.table, normal.table
    if kind not in weakness or not all(isinstance(each, Ellipsoids) and len(each) >= _FEWEST_ROWS for each in tables):
        return weak

    def plain(lab: Array) -> Array:
        return floored_logm(normal.vision.in_coordinates(lab))

    def moved(step: float) -> Estimate:
        vision = replace(weak.vision, parameters=weak.vision.parameters.copy())
        vision.parameters[PARAMETERS_EACH * weakness.index(kind)] += step
        return Estimate(weak.table, vision, weak.description.with_severity(vision.losses[kind]))

    @cache
    def cost(step: float) -> float:
        departures = table_departures(moved(step), plain)[1]
        return float(np.abs(departures - size_part(departures)).mean())

    best = 0.0
    for reach in _STEPS:
        best = min((best, best - reach, best + reach), key=cost)
    return moved(best) if cost(best) < _CLEARLY_ALIKE * cost(0.0) else weak
