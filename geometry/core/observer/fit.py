"""The one fit of a person. The verdict, the intervals, the plots and every map read it."""

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np

from geometry.core.colour.cones import Deficiency
from geometry.core.colour.layout import classic_centres
from geometry.core.colour.spaces import Array
from geometry.core.observer.averaging import averaged
from geometry.core.observer.cone_losses import parameter_of
from geometry.core.observer.design import expected_error, target_loadings
from geometry.core.observer.extent import measured_range
from geometry.core.observer.inference import Posterior, blocks
from geometry.core.observer.likelihoods import Measurements, check
from geometry.core.observer.model import Lines, MeasuredNormal, Model, Vision
from geometry.core.observer.normal_vision import Formulae, NormalVision
from geometry.core.observer.search import find_peaks, refined
from geometry.core.observer.stated import MOST_LOSS, Stated
from geometry.core.observer.thresholds import Choices, Ellipsoids, Matches
from geometry.core.observer.verdict import Description, as_stated, describe

Thresholds = Measurements | Stated  # any of the things that a person's colour vision can be given as


@dataclass(frozen=True, eq=False)
class Estimate:
    """A person's vision and its verdict, with what they came from. This is all that a map needs."""

    table: Thresholds
    vision: Vision
    description: Description

    def metric(self, luv: Array) -> Array:
        """G[..., 3, 3] at any real colours other than black."""
        return self.vision.metric(luv)

    def ellipsoids(self, centres: Array | None = None) -> Ellipsoids:
        """By default a table's own ellipsoids, or 50 or more across the measured range, or else the paper's 77."""
        if centres is None:
            if isinstance(self.table, Ellipsoids):
                return self.table
            centres = self._range()
        return self.vision.ellipsoids(centres)

    def _range(self) -> Array:
        if isinstance(table := self.table, Choices):
            few_centres = len(np.unique(table.centres, axis=0)) <= len(table) / 6
            return measured_range(table.centres if few_centres else (table.centres + table.comparisons) / 2)
        return measured_range(table.centres) if isinstance(table, Matches) else classic_centres()


@dataclass(frozen=True, eq=False)
class Fit(Estimate):
    """An estimate with its uncertainty."""

    posterior: Posterior

    def log_thresholds(self, centres: Array, directions: Array) -> tuple[Array, Array]:
        """Their posterior means and standard deviations. Centres and unit directions [..., 3] broadcast."""
        lines = Lines.through(np.asarray(centres, float), directions)
        means, spreads = np.empty(len(lines.xyz)), np.empty(len(lines.xyz))
        for rows in blocks(len(means)):
            means[rows], loadings = self.posterior.predict(lines[rows])
            spreads[rows] = np.linalg.norm(loadings, axis=1)
        shape = np.broadcast_shapes(np.shape(centres), np.shape(directions))[:-1]
        return means.reshape(shape), spreads.reshape(shape)

    def threshold_interval(self, centres: Array, directions: Array, level: float = 0.9) -> tuple[Array, Array]:
        """The low and high ends, in CIELUV units, of a credible interval for each threshold."""
        means, spreads = self.log_thresholds(centres, directions)
        half = NormalDist().inv_cdf(0.5 + level / 2) * spreads
        return np.exp(means - half), np.exp(means + half)

    @cached_property
    def precision(self) -> float:
        """The expected field error over the standard range: 0.1 means thresholds known to about 10%."""
        return expected_error(target_loadings(self.posterior))

    @cached_property
    def report(self) -> dict[str, Any]:
        """For matches and choices: the precision, how the person answered, and held-out prediction."""
        own = self.posterior.likelihood.report(self.posterior.forecast)
        return {"precision": self.precision, **own} if own else {}


def fit_observer(table: Measurements, normal: Estimate | None = None, kind: Deficiency | None = None) -> Fit:
    """Fit a person: as a departure from `normal` if there is one, and otherwise from published formulae.

    With `kind`, no other loss is considered. The same rows, in any order, always give the same fit.
    """
    check(table)
    peaks = refined(find_peaks(table, _normal_vision(normal), [kind] if kind else list(Deficiency)), table)
    description = describe(peaks)
    chosen = next(peak for peak in peaks if not description.is_weak or description.kind in peak.vision.model.weakness)
    chosen = averaged(chosen, peaks)
    return Fit(table, chosen.vision, description, chosen)


def estimate(table: Thresholds | Estimate, normal: Estimate | None = None) -> Estimate:
    """As `fit_observer`, but it also takes a stated loss, and does not fit again what needs no new fit."""
    if isinstance(table, Estimate):
        if normal is None:
            return table
        table = table.table
    if not isinstance(table, Stated):
        return fit_observer(table, normal)
    vision = Model(_normal_vision(normal), (table.kind,) if table.loss else (), functions=0).average()
    if table.loss:
        vision.parameters[0] = parameter_of(min(table.loss, MOST_LOSS))
    return Estimate(table, vision, as_stated(table))


def estimate_agreeing_with(verdict: Description, table: Thresholds) -> Estimate:
    """For a verdict that another version gave. Where a new fit disagrees about a weakness, the verdict stands."""
    fitted = estimate(table)
    if verdict.is_weak and fitted.description.type != verdict.type:
        fitted = estimate(Stated(verdict.kind, verdict.severity))
    return Estimate(table, fitted.vision, verdict)


def _normal_vision(normal: Estimate | None) -> NormalVision:
    return MeasuredNormal(normal.vision) if normal and not isinstance(normal.table, Stated) else Formulae()
