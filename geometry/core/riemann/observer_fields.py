"""From fitted observers to their metric fields.

A field is the observer's fit, tabulated. A table of ellipsoids may be more exact than the model, so there the field
also follows what the fit leaves over. The paper's route smooths the ellipsoids with a Gaussian instead.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from colorweak.common.errors import InputError
from geometry.core.colour.cones import Deficiency
from geometry.core.colour.coordinates import CIELAB
from geometry.core.colour.matrices import expm, floored_logm
from geometry.core.colour.spaces import WHITE_XYZ, Array, Transform
from geometry.core.observer.alignment import size_part, table_departures
from geometry.core.observer.fit import Estimate, estimate
from geometry.core.observer.model import Vision
from geometry.core.observer.pairing import (
    SUMMARIES,
    Observed,
    Pairing,
    centre_by_centre,
    ellipsoids_of,
    pair_observers,
    task_of,
)
from geometry.core.observer.stated import Stated
from geometry.core.observer.thresholds import Ellipsoids
from geometry.core.riemann.fields import SOLID, FieldPair, MetricField
from geometry.core.riemann.regression import gaussian_smooth, pool, regress
from geometry.core.riemann.splines import SplineMetric

_WILDEST = 4.0  # a log-departure counts as at most this far from the median one: thresholds 7 times off
_SUSPECT_RATIO = 2.0
_GREY = np.array([50.0, 0, 0])

_NORMAL_NOTE = "These thresholds are within the range of normal vision, so the map leaves colours as they are."
_GUESSED_NOTE = "These answers look like guesses, so the map leaves colours as they are. Measure again."
_SCALE_NOTE = "The two observers were measured in different ways, so only the shapes of their thresholds are compared."


@dataclass(frozen=True, eq=False)
class _LogMetric:
    """A log metric in an observer's own coordinates: as a function, and at the grid's nodes."""

    at: Transform
    at_nodes: Array

    @classmethod
    def of(cls, vision: Vision) -> Self:
        def at(lab: Array) -> Array:
            return floored_logm(vision.in_coordinates(lab))

        return cls(at, at(SOLID.nodes))

    def departures(self, observer: Estimate) -> tuple[Array, Array]:
        return table_departures(observer, self.at)

    def following(self, lab: Array, departures: Array, smoothing: float | None = None) -> "_LogMetric":
        median = np.median(departures, axis=0)
        distance = np.linalg.norm(departures - median, axis=(1, 2), keepdims=True)
        departures = median + (departures - median) * _WILDEST / np.maximum(distance, _WILDEST)
        if smoothing is not None:
            at_nodes = self.at_nodes + gaussian_smooth(lab, departures, SOLID.nodes, smoothing)
        else:
            scales = size_part(departures)
            at_nodes = self.at_nodes + scales + regress(lab, departures - scales, SOLID.nodes)
        return _LogMetric(SplineMetric(SOLID, at_nodes).logarithm, at_nodes)


@dataclass(frozen=True, eq=False)
class _Tabulation:
    """Both sides' log metrics at the grid's nodes, each in its own coordinates. They are computed on first use."""

    pairing: Pairing
    smoothing: float | None

    def normal(self) -> Array:
        return self._both[0]

    def weak(self) -> Array:
        return self._both[1]

    @cached_property
    def _both(self) -> tuple[Array, Array]:
        weak, normal = self.pairing.weak, self.pairing.normal
        if normal is None or normal is weak:
            return self._alone(weak)
        exact = self.pairing.same_scale and all(isinstance(each.table, Ellipsoids) for each in (weak, normal))
        if self.smoothing is None and not exact:
            return _LogMetric.of(normal.vision).at_nodes, _LogMetric.of(weak.vision).at_nodes
        if self.smoothing is not None and not self.pairing.same_scale:
            normal = Estimate(normal.vision.ellipsoids(weak.ellipsoids().centres), normal.vision, normal.description)
        base = _LogMetric.of(normal.vision if self.smoothing is None else normal.vision.without_departure())
        if self.smoothing is None:  # the fields share what both tables show, and differ only where the data say so
            labs, parts = zip(base.departures(normal), base.departures(weak), strict=True)
            base = base.following(np.concatenate(labs), np.concatenate([part - size_part(part) for part in parts]))
        first, second = (base.following(*base.departures(each), self.smoothing).at_nodes for each in (normal, weak))
        return first, second

    def _alone(self, observer: Estimate) -> tuple[Array, Array]:
        """The stand-in has the observer's own metric, but for their losses.

        Normal people differ from any formula about as much as a mild weakness does. So the two fields differ only
        across the neutral planes: by each loss, and by a share, equal to that loss, of what varies in that direction.
        """
        vision = observer.vision
        base = own = _LogMetric.of(vision.without_departure())
        if self.smoothing is None and vision.model.functions:
            own = _LogMetric.of(vision)
        if self.smoothing is not None or isinstance(observer.table, Ellipsoids):
            own = own.following(*own.departures(observer), self.smoothing)
        stand_in = own.at_nodes
        for kind, loss in vision.losses.items():
            _, a, b = CIELAB.slope(WHITE_XYZ) @ kind.invariant_xyz
            across = np.array([0, -b, a]) / np.hypot(a, b)
            variation = across @ (own.at_nodes - base.at_nodes) @ across
            stand_in = stand_in - loss * variation[..., None, None] * np.outer(across, across)
        return stand_in, own.at_nodes


def fields_from(
    weak: Observed,
    normal: Observed | None = None,
    *,
    kind: Deficiency | None = None,
    smoothing: float | None = None,
    interpolation: str = "bspline",
    per_centre: bool = False,
) -> FieldPair:
    """Both observers' fields. Without `normal`, they are equal for whoever is called normal, and for nobody else.

    `smoothing` is the width of a Gaussian in CIELAB units. Without it, the data choose how much they are smoothed.
    """
    pairing = pair_observers(weak, normal, kind, per_centre=per_centre)
    found, tabulation = pairing.weak.description, _Tabulation(pairing, smoothing)
    own, kind = MetricField(pairing.weak.vision.coordinates, tabulation.weak, interpolation), kind or found.kind
    if not found.reliable or (pairing.normal is None and not found.is_weak):
        return FieldPair(own, own, kind, (_NORMAL_NOTE if found.reliable else _GUESSED_NOTE,))
    if pairing.normal is pairing.weak:
        return FieldPair(own, own, kind)
    coordinates = pairing.normal.vision.coordinates if pairing.normal else CIELAB
    other = MetricField(coordinates, tabulation.normal, interpolation)
    measured = None if isinstance(pairing.weak.table, Stated) else pairing.weak.ellipsoids
    return FieldPair(other, own, kind, _notes(pairing), measured)


def _notes(pairing: Pairing) -> tuple[str, ...]:
    """A warning if the observers differ so much in every direction that their tasks probably did too."""
    if pairing.normal is None or not pairing.same_scale:
        return (_SCALE_NOTE,) if pairing.normal and pairing.measured else ()
    ratios = np.sqrt(np.linalg.eigvals(np.linalg.solve(pairing.weak.metric(_GREY), pairing.normal.metric(_GREY))).real)
    if ratios.max() > 1 / _SUSPECT_RATIO and ratios.min() < _SUSPECT_RATIO:
        return ()
    return (
        f"At mid grey, the weak observer's thresholds are {ratios.min():.2g} to {ratios.max():.2g} times the normal "
        "observer's in every direction. If the two were measured by different tasks, leave the normal one out.",
    )


def field_from(observer: Observed, *, smoothing: float | None = None, interpolation: str = "bspline") -> MetricField:
    """One observer's field, normal or weak, on its own."""
    return fields_from(observer, smoothing=smoothing, interpolation=interpolation).weak


def group_mean(observers: Sequence[Observed], *, per_centre: bool = False) -> Ellipsoids:
    """The log-Euclidean mean of several observers. Where their centres differ, their fields are averaged."""
    if not observers:
        raise InputError("A group's mean needs at least one measured observer.")
    sides = [centre_by_centre(each) if per_centre else each for each in observers]
    sides = [each if isinstance(each, Ellipsoids) else estimate(each) for each in sides]
    tables = [ellipsoids_of(each) for each in sides]
    centres = tables[0].centres
    if all(np.array_equal(each.centres, centres) for each in tables):
        metrics = [each.metrics for each in tables]
    else:
        every = np.unique(np.concatenate([each.centres for each in tables]), axis=0)
        centres, _ = pool(every, every)
        metrics = [field_from(each)(centres) for each in sides]
    task, *others = set(map(task_of, observers))
    summary = Ellipsoids if others else SUMMARIES.get(task, Ellipsoids)
    return summary(centres, expm(floored_logm(np.array(metrics)).mean(axis=0)))
