"""The model's posterior under any likelihood, by expectation propagation (Minka 2001).

Each row's likelihood is replaced by a normal one in its log threshold, its *site*, chosen so that the posterior has the
right mean and variance there. The model is linearised again in every round. Between rounds, the likelihood's own
parameters and the size of the personal departure are estimated anew.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geometry.core.colour.matrices import inverse_triangle
from geometry.core.colour.spaces import Array
from geometry.core.observer.cone_losses import PARAMETERS_EACH, PRIOR
from geometry.core.observer.likelihoods.base import NODE_SPACING, Forecast, Likelihood
from geometry.core.observer.likelihoods.choices import ChoiceLikelihood
from geometry.core.observer.model import Lines, Model, Vision

USUAL_DEPARTURE = np.array([0.35, 0.25, 0.2, 0.2, 0.15, 0.15])  # the process's spread along each of quadrics.SHAPES
_MOST_DEPARTURE = 3.0  # times that; beyond it, the process could stand in for a loss
_DEPARTURE_WEIGHT = 3.0  # the usual departure counts as this many well-measured weights
_USUAL_SIZE = 1.3  # thresholds, in those of the formulae
_SIZE_PER_LOG_THRESHOLD = -2 * np.sqrt(3)  # the first coordinate of S, when every log threshold grows by 1
_LEAST_SHAPE_SPREAD = 0.1  # as a share of the usual one
_DAMPING = 0.7
_BLOCK = 8192  # rows at a time, to bound memory


@dataclass(frozen=True, eq=False)
class Sites:
    """Each is exp(information × t - precision × t² / 2), in the row's log threshold t."""

    precision: Array
    information: Array

    @classmethod
    def rough(cls, likelihood: Likelihood) -> "Sites":
        precision = np.full(len(likelihood), likelihood.rough_precision)
        return cls(precision, precision * likelihood.rough)

    def padded(self, count: int) -> "Sites":
        """With empty sites for rows that have been added."""
        more = np.zeros(count - len(self.precision))
        return Sites(np.append(self.precision, more), np.append(self.information, more))


@dataclass(frozen=True, eq=False)
class Posterior:
    vision: Vision  # at the posterior mean
    root: Array  # the covariance of the parameters is rootᵀ root
    likelihood: Likelihood
    sites: Sites
    forecast: Forecast
    departure: Array
    log_evidence: float  # of the data together with this weakness and this likelihood

    def predict(self, lines: Lines) -> tuple[Array, Array]:
        """Log thresholds [n], and their loadings [n, size] on independent standard normal errors."""
        predicted, slopes = self.vision.predict(lines)
        return predicted, slopes @ self.root.T

    @property
    def loss_loadings(self) -> Array:
        """Those of the parameter that sets the size of each loss."""
        return self.root[:, : self.vision.model.first_normal : PARAMETERS_EACH].T


def blocks(count: int) -> list[slice]:
    return [slice(start, start + _BLOCK) for start in range(0, max(count, 1), _BLOCK)]


def prior(model: Model, likelihood: Likelihood, departure: Array = USUAL_DEPARTURE) -> tuple[Vision, Array]:
    """The mean and the standard deviations of the parameters."""
    mean = model.average()
    size = _SIZE_PER_LOG_THRESHOLD * np.log(_USUAL_SIZE) if model.normal.count else 0.0
    size_spread = -_SIZE_PER_LOG_THRESHOLD * likelihood.size_spread
    # Someone whose thresholds vary from colour to colour just as a measured normal observer's do has their shape too.
    likeness = np.clip(np.mean(departure / USUAL_DEPARTURE), _LEAST_SHAPE_SPREAD, 1)
    shape_spreads = model.normal.shape_spreads * [1, *[likeness] * 4]
    spreads = [np.ones(model.first_weight), np.array([size_spread]), shape_spreads, *[departure] * model.functions]
    return mean.with_constant(mean.weights[0] + size * np.eye(6)[0]), np.concatenate(spreads)


def before_data(model: Model) -> Posterior:
    """The prior, in the form of a posterior, for choosing the first trials."""
    nothing, lines = np.empty(0), np.empty((0, 3))
    likelihood = ChoiceLikelihood(lines, lines, nothing, nothing, nothing, nothing)
    mean, spreads = prior(model, likelihood)
    rest = Sites(nothing, nothing), Forecast(nothing, nothing), USUAL_DEPARTURE, float(np.log(PRIOR[model.weakness]))
    return Posterior(mean, np.diag(spreads), likelihood, *rest)


def sized(vision: Vision, likelihood: Likelihood) -> Vision:
    """Scaled so that its thresholds are about as large as the data's."""
    lines = Lines.through(likelihood.centres[:100], likelihood.directions[:100], likelihood.lightness_masked)
    shortfall = np.median(likelihood.rough[:100] - vision.predict(lines)[0])
    return vision.with_constant(vision.weights[0] + _SIZE_PER_LOG_THRESHOLD * shortfall * np.eye(6)[0])


class _Linearised:
    """The model around one set of parameters."""

    def __init__(self, vision: Vision, lines: Lines, prior_mean: Array, spreads: Array) -> None:
        self.vision, self.lines, self.precisions = vision, lines, spreads**-2
        self.to_prior = prior_mean - vision.parameters
        self._blocks = blocks(len(lines.xyz))

    @cached_property
    def _first(self) -> tuple[Array, Array]:
        return self.vision.predict(self.lines[self._blocks[0]])

    def _predict(self, rows: slice) -> tuple[Array, Array]:
        return self.vision.predict(self.lines[rows]) if rows.start else self._first

    def solve(self, sites: Sites) -> tuple[Array, Array, float]:
        """The step to the posterior mean, the root of its covariance, and the log of the integral of prior × sites."""
        curvature, gradient = np.diag(self.precisions), self.precisions * self.to_prior
        log_mass = (np.log(self.precisions) - self.precisions * self.to_prior**2).sum() / 2
        for rows in self._blocks:
            predicted, slopes = self._predict(rows)
            precision, information = sites.precision[rows], sites.information[rows]
            gradient += (information - precision * predicted) @ slopes
            weighted = slopes * np.sqrt(precision)[:, None]
            curvature += weighted.T @ weighted
            log_mass += predicted @ (information - precision * predicted / 2)
        root = inverse_triangle(np.linalg.cholesky(curvature))
        whitened = root @ gradient
        return whitened @ root, root, float(log_mass + np.log(root.diagonal()).sum() + whitened @ whitened / 2)

    def marginals(self, step: Array, root: Array) -> tuple[Array, Array]:
        """The posterior mean and variance of each row's log threshold."""
        means, variances = [], []
        for rows in self._blocks:
            predicted, slopes = self._predict(rows)
            means.append(predicted + slopes @ step)
            variances.append(((slopes @ root.T) ** 2).sum(axis=1))
        return np.concatenate(means), np.concatenate(variances)

    def movement(self, step: Array) -> float:
        """How far a step moves the log thresholds, as a root mean square."""
        return float(np.sqrt(np.mean((self._first[1] @ step) ** 2)))


def _leave_one_out(means: Array, variances: Array, sites: Sites) -> Forecast:
    without = variances / np.maximum(1 - variances * sites.precision, 1e-3)
    return Forecast(means + without * (sites.precision * means - sites.information), without)


def _matched(forecast: Forecast, densities: Array, sites: Sites) -> Sites:
    """Sites that give the true mean and variance. Where that needs a negative precision, only the mean is matched."""
    weights, nodes = forecast.given(densities), forecast.nodes
    means = (weights * nodes).sum(axis=1)
    variances = (weights * (nodes - means[:, None]) ** 2).sum(axis=1)
    variances = np.clip(variances, forecast.variances * NODE_SPACING**2 / 3, forecast.variances)
    precision = np.maximum(1 / variances - 1 / forecast.variances, 0)
    information = means / variances - forecast.means / forecast.variances
    return Sites(
        sites.precision + _DAMPING * (precision - sites.precision),
        sites.information + _DAMPING * (information - sites.information),
    )


def _departure(vision: Vision, settled: Array, least: float) -> Array:
    """MacKay's update of the process's six spreads, each drawn towards what the six show together.

    `settled` says for each parameter how far the data, not the prior, fix it.
    """
    energy = (vision.weights[1:] ** 2).sum(axis=0) / USUAL_DEPARTURE**2
    settled = settled[vision.model.first_weight + 6 :].reshape(-1, 6).sum(axis=0)
    shared = (energy.sum() + _DEPARTURE_WEIGHT) / (settled.sum() + _DEPARTURE_WEIGHT)
    factors = np.sqrt((energy + _DEPARTURE_WEIGHT * shared) / (settled + _DEPARTURE_WEIGHT))
    return USUAL_DEPARTURE * np.clip(factors, least, _MOST_DEPARTURE)


def approach(start: Vision, likelihood: Likelihood, sites: Sites, rounds: int) -> tuple[Vision, float]:
    """A few Gauss-Newton steps with the sites held still. Returns the vision reached and its rough log evidence."""
    lines = Lines.through(likelihood.centres, likelihood.directions, likelihood.lightness_masked)
    mean, spreads = prior(start.model, likelihood)
    for _ in range(rounds):
        around = _Linearised(start, lines, mean.parameters, spreads)
        step, _, log_mass = around.solve(sites)
        start = replace(start, parameters=start.parameters + _trusted(step, around))
    return start, log_mass + np.log(PRIOR[start.model.weakness])


def _trusted(step: Array, around: _Linearised) -> Array:
    """Shortened to where the linearisation still holds."""
    return step / np.abs(step[: around.vision.model.first_weight]).max(initial=max(1.0, 2 * around.movement(step)))


def infer(
    vision: Vision,
    likelihood: Likelihood,
    sites: Sites,
    departure: Array = USUAL_DEPARTURE,
    *,
    tolerance: float = 2e-3,
    most_rounds: int = 40,
) -> Posterior:
    """From a start. It stops once a round moves the log thresholds by less than `tolerance`."""
    model = vision.model
    lines = Lines.through(likelihood.centres, likelihood.directions, likelihood.lightness_masked)
    rate, last = 1.0, np.zeros(model.size)
    for done in range(most_rounds):
        mean, spreads = prior(model, likelihood, departure)
        around = _Linearised(vision, lines, mean.parameters, spreads)
        step, root, log_mass = around.solve(sites)
        means, variances = around.marginals(step, root)
        forecast = _leave_one_out(means, variances, sites)
        densities = likelihood.density(forecast.nodes)
        site_masses = np.log(variances / forecast.variances) + means**2 / variances
        site_masses -= forecast.means**2 / forecast.variances
        log_evidence = log_mass + (np.log(forecast.average(densities)) - site_masses / 2).sum()

        sites, likelihood = _matched(forecast, densities, sites), likelihood.reestimated(forecast, densities)
        step, root, _ = around.solve(sites)
        overshot = (step / spreads) @ (last / spreads) < -0.5 * ((last / spreads) ** 2).sum()
        rate = rate / 2 if overshot else min(1.3 * rate, 1.0)
        last = rate * _trusted(step, around)
        vision = replace(vision, parameters=vision.parameters + last)
        if model.functions:
            departure = _departure(vision, 1 - (root**2).sum(axis=0) / spreads**2, model.normal.least_departure)
        if done >= 2 and around.movement(last) < tolerance:
            break
    log_evidence += np.log(PRIOR[model.weakness]) + likelihood.log_prior
    return Posterior(vision, root, likelihood, sites, forecast, departure, float(log_evidence))
