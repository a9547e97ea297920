"""Matches, under each of three habits. The fit keeps the one that explains a person's answers best.

Under every habit a threshold is about as large as the mean absolute offset, as the paper defines it. Densities are
those of the signed offset, so that the habits can be compared.
"""

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from colorweak.common.errors import InputError
from geometry.core.colour.spaces import Array
from geometry.core.observer.likelihoods import gamma
from geometry.core.observer.likelihoods.base import Forecast, Likelihood
from geometry.core.observer.reach import reach, reference_threshold
from geometry.core.observer.thresholds import Matches

FEWEST_MATCHES = 6

_USUAL_SCATTER, _USUAL_LAPSE_RATE, _MOST_LAPSE_RATE = 0.4, 0.02, 0.25
_SMALL = 1e-6
_SCATTER_WEIGHT, _LAPSE_WEIGHT = 3.0, 40.0  # each prior guess counts as this many matches
_HABIT_PENALTY = 3.0  # the log odds of stopping at the threshold against each other habit
_LAG, _LAG_SPREAD = 0.8, 0.6  # in reference thresholds: about two steps of the comparison colour, give or take
_STEP_SPREAD = 0.15  # in reference thresholds: no match is finer than the steps allow
_RANGE_OVER_OFFSET = 4.0  # someone who aims for the middle misses it by about a quarter of the way to its edge
_USUAL_END = 0.9  # the task cuts a line to about this share of its reach
_USUAL_START, _START_SPREAD = 0.58, 0.35  # a trial starts at this share of the reach; the spread is of its log
_USEFUL_SHARE = 1 / 3  # of fixed directions, most are settled by lightness and say little about a loss
_MANY_CENSORED, _CLEARLY_BETTER = 0.25, 8.0  # a share of the matches, and a log likelihood ratio
_LEAST_GAIN_OVER_START = 0.35  # in log likelihood per match. Endless thresholds explain staying there about as well.
_ONE_AXIS_RATIO = 5.0  # of the large thresholds to the small ones. Beyond it, they cannot all be guesses.
_GUESSED_SIZE = 3.5  # reference thresholds. Where even the small offsets are this large, they must at least agree.


@dataclass(frozen=True, eq=False)
class Answers:
    """The matches, and the lines that they were made on. Arrays are [n, 1], to broadcast against nodes."""

    offsets: Array  # signed, and never exactly 0
    censored: Array
    low: Array  # the line's ends in sRGB
    high: Array
    reference: Array  # the reference observer's threshold along it
    by_lapse: Array  # the density of an answer that has nothing to do with the threshold

    @classmethod
    def of(cls, matches: Matches) -> Self:
        sizes, censored = gamma.offset_sizes(matches), matches.censored.astype(bool)
        reference = reference_threshold(matches.centres, matches.directions)
        low, high = reach(matches.centres, matches.directions)
        offsets, typical = np.where(matches.offsets < 0, -sizes, sizes), 2 * np.median(sizes)
        beyond = typical / (typical + sizes)
        by_lapse = np.where(censored, beyond, beyond / (typical + sizes) / 2)
        ends = np.minimum(low, np.minimum(offsets, -0.1)), np.maximum(high, np.maximum(offsets, 0.1))
        return cls(*(column[:, None] for column in (offsets, censored, *ends, reference, by_lapse)))

    @property
    def sizes(self) -> Array:
        return np.abs(self.offsets)

    @property
    def room(self) -> Array:
        """How far the line runs on the side of the answer."""
        return np.where(self.offsets < 0, -self.low, self.high)


@dataclass(frozen=True, eq=False)
class MatchLikelihood(Likelihood):
    answers: Answers
    scatter: float = _USUAL_SCATTER  # the coefficient of variation of repeated matches
    lapse_rate: float = _USUAL_LAPSE_RATE
    least_scatter: float = 0.0

    habit: ClassVar[str]

    @classmethod
    def of(cls, matches: Matches, answers: Answers | None = None) -> Self:
        answers = answers or Answers.of(matches)
        shares = np.log(answers.sizes / answers.reference)
        rough = np.maximum(shares, np.median(shares) - 1.5) + np.log(answers.reference)
        return cls(matches.centres, matches.directions, rough[:, 0], answers)

    @abstractmethod
    def inlier_density(self, thresholds: Array) -> Array:
        """The density of each answer if it was no lapse."""

    def scatter_from(self, thresholds: Array, weights: Array) -> float:
        """A better estimate of the scatter. `weights` [row, node] are probabilities, and leave lapses out."""
        return self.scatter

    def density(self, log_thresholds: Array) -> Array:
        inlier = self.inlier_density(np.exp(log_thresholds))
        return (1 - self.lapse_rate) * inlier + self.lapse_rate * self.answers.by_lapse

    def reestimated(self, forecast: Forecast, densities: Array) -> Self:
        """One step of expectation-maximisation."""
        weights = forecast.given(densities) * np.maximum(1 - self.lapse_rate * self.answers.by_lapse / densities, 0)
        lapses = (len(self) - weights.sum() + _LAPSE_WEIGHT * _USUAL_LAPSE_RATE) / (len(self) + _LAPSE_WEIGHT)
        scatter = self.scatter_from(np.exp(forecast.nodes), weights * ~self.answers.censored)
        return replace(self, scatter=max(scatter, self.least_scatter), lapse_rate=min(float(lapses), _MOST_LAPSE_RATE))

    def capped(self, precision: float) -> Self:
        return replace(self, least_scatter=float(np.sqrt(_USEFUL_SHARE * len(self) / precision)))

    @property
    def at_cap(self) -> bool:
        return self.scatter == self.least_scatter

    def is_reliable(self, forecast: Forecast) -> bool:
        """Guesses land anywhere on the line, or stay where the trial started. They are large, and do not agree."""
        answers, answered = self.answers, ~self.answers.censored[:, 0]
        forecast_densities = forecast.average(self.density(forecast.nodes))[:, None]
        anywhere = 1 / (answers.high - answers.low)
        at_start = 0.1 * anywhere + 0.9 * _on_starting_side(answers) * _start_density(answers)
        guesses = anywhere, at_start * np.exp(_LEAST_GAIN_OVER_START)
        if all(self._censoring_makes_sense(guessed, forecast_densities) for guessed in guesses):
            return True
        if any(np.log(guessed / forecast_densities)[answered].sum() > 0 for guessed in guesses):
            return False
        errors = (np.log(answers.sizes[:, 0]) - forecast.means)[answered]
        smaller, larger = np.quantile(forecast.means - np.log(answers.reference[:, 0]), [0.1, 0.9])
        # A near dichromat's are large on most lines, but are far smaller across the confusion axis.
        all_large = smaller > np.log(_GUESSED_SIZE) and larger - smaller < np.log(_ONE_AXIS_RATIO)
        return not (all_large and errors.std() > 0.5) and self.lapse_rate < _MOST_LAPSE_RATE and answered.mean() > 0.3

    def _censoring_makes_sense(self, guessed: Array, forecast_densities: Array) -> bool:
        """A near dichromat sees no difference on many lines, and the fit foretells which. A guesser's it cannot."""
        share = self.answers.censored.mean()
        guessed = np.where(self.answers.censored, share, (1 - share) * guessed)
        return bool(share > _MANY_CENSORED and np.log(forecast_densities / guessed).sum() > _CLEARLY_BETTER)

    def report(self, forecast: Forecast) -> dict[str, float | dict[str, float]]:
        answered, sizes = ~self.answers.censored[:, 0], self.answers.sizes[:, 0]
        plain = np.log(sizes / self.answers.reference[:, 0])[answered]
        held_out = {
            "matches": int(answered.sum()),
            "error": float(np.median(np.abs(np.log(sizes) - forecast.means)[answered])),
            "reference_error": float(np.median(np.abs(plain - np.median(plain)))),
            "coverage": float(np.mean(np.abs(self._ranks(forecast)[answered] - 0.5) <= 0.45)),
        }
        return {"scatter": self.scatter, "lapse_rate": self.lapse_rate, "held_out": held_out}

    def _ranks(self, forecast: Forecast) -> Array:
        """For each match, the forecast probability of a smaller absolute offset."""
        edges = np.linspace(0, 1, 25) ** 0.75
        ranks = np.zeros(len(self))
        for share, width in zip((edges[1:] + edges[:-1]) / 2, np.diff(edges), strict=True):
            for sign in (1, -1):
                smaller = replace(self.answers, offsets=sign * share * self.answers.sizes)
                density = replace(self, answers=smaller)._unsigned(np.exp(forecast.nodes))
                ranks += width * self.answers.sizes[:, 0] * forecast.average(density)
        return ranks

    def _unsigned(self, thresholds: Array) -> Array:
        """As `inlier_density`, but without what the other matches say about the sign."""
        return self.inlier_density(thresholds)

    @property
    def log_prior(self) -> float:
        return -_HABIT_PENALTY


class AtThreshold(MatchLikelihood):
    """The paper's observer, whose offsets scatter round the threshold as a gamma distribution."""

    habit = "threshold"

    def inlier_density(self, thresholds: Array) -> Array:
        answers = self.answers
        positive = (np.sum(answers.offsets > 0) + 1) / (len(self) + 2)  # some tables give only the offsets' sizes
        sides = np.where(answers.censored, 1, 2 * np.where(answers.offsets > 0, positive, 1 - positive))
        return sides * self._unsigned(thresholds)

    def _unsigned(self, thresholds: Array) -> Array:
        sizes, censored = self.answers.sizes, np.broadcast_to(self.answers.censored, thresholds.shape)
        logs = gamma.gamma_evidence(sizes / thresholds, censored, self.scatter**-2).log_likelihood
        return np.exp(logs) / np.where(self.answers.censored, 1, 2 * sizes)

    def scatter_from(self, thresholds: Array, weights: Array) -> float:
        count = weights.sum() + _SMALL
        deviance = ((weights * gamma.deviances(self.answers.sizes / thresholds)).sum() + _SMALL) / count
        own, share = gamma.shape_from(deviance) ** -0.5, count / (count + _SCATTER_WEIGHT)
        return float(own**share * _USUAL_SCATTER ** (1 - share))  # a geometric mean, so that it may come out very small

    @property
    def log_prior(self) -> float:
        return 0.0


class PastEdge(MatchLikelihood):
    """They stop a step or two after the patches first look alike, which matters most where thresholds are small.

    If the patches look alike from the start they accept, so a large offset may be only a lower bound.
    """

    habit = "edge"

    def inlier_density(self, thresholds: Array) -> Array:
        answers = self.answers
        edges, spreads = self._edges(thresholds)
        same_side = _on_starting_side(answers)
        stops = edges - _LAG * answers.reference
        start_beyond = _above(np.log(_USUAL_START * answers.room / answers.sizes) / _START_SPREAD)
        stopped = same_side * _normal(answers.sizes - stops, spreads) * start_beyond
        crossed = (1 - same_side) * _normal(answers.sizes + stops, spreads)
        alike = _above(np.log(edges / answers.sizes) / self.scatter)
        gives_up = self._gives_up
        accepted = (1 - gives_up) * alike * same_side * _start_density(answers)
        return np.where(answers.censored, gives_up * alike, stopped + crossed + accepted)

    def scatter_from(self, thresholds: Array, weights: Array) -> float:
        def log_posterior(scatter: float) -> float:
            fit = (weights * np.log(replace(self, scatter=scatter).inlier_density(thresholds) + 1e-30)).sum()
            return float(fit - _SCATTER_WEIGHT * np.log(scatter / 0.3) ** 2)

        here, larger = log_posterior(self.scatter), log_posterior(1.05 * self.scatter)
        step = (larger - here) / np.log(1.05) / (weights.sum() + 2 * _SCATTER_WEIGHT)
        return float(np.clip(self.scatter * np.exp(np.clip(step + 0.025, -0.3, 0.3)), 0.1, 0.6))

    @cached_property
    def _gives_up(self) -> float:
        """The chance that they say "no difference", not accept, when the patches look alike from the start."""
        answers = self.answers
        near_start = ~answers.censored & (answers.sizes > _USUAL_START * np.exp(-_START_SPREAD) * answers.room)
        return float((answers.censored.sum() + 0.5) / (answers.censored.sum() + near_start.sum() + 1))

    def _edges(self, thresholds: Array) -> tuple[Array, Array]:
        """Where the patches begin to look alike, and the standard deviation of where they stop."""
        answers = self.answers
        edges = thresholds * (1 + _LAG / max(np.median(answers.sizes / answers.reference), 0.3))
        return edges, np.hypot(self.scatter * edges, _LAG_SPREAD * answers.reference)


class BetweenEdges(MatchLikelihood):
    """They find both edges of the range that looks alike, and aim between them.

    Their "no difference anywhere" means that this whole range, not the threshold, is longer than the line.
    """

    habit = "middle"

    @classmethod
    def of(cls, matches: Matches, answers: Answers | None = None) -> Self:
        plain = super().of(matches, answers)
        return replace(plain, rough=plain.rough + np.where(matches.censored, -1.0, 0.3), scatter=0.76)

    def inlier_density(self, thresholds: Array) -> Array:
        answers, edges = self.answers, _RANGE_OVER_OFFSET * thresholds
        below, above = (edges / (1 + (edges / (_USUAL_END * end)) ** 4) ** 0.25 for end in (-answers.low, answers.high))
        spreads = np.hypot(
            np.sqrt(np.pi / 2) * (below + above) / 2 / _RANGE_OVER_OFFSET, _STEP_SPREAD * answers.reference
        )
        errors = answers.offsets - (above - below) / 2
        aimed = 0.7 * _normal(errors, 0.85 * spreads) + 0.3 * _normal(errors, 1.35 * spreads)  # the edges vary too
        longest = np.where(answers.censored, answers.sizes, _USUAL_END * np.maximum(-answers.low, answers.high))
        all_alike = _above(np.log(edges / longest) / 0.3)
        return np.where(answers.censored, all_alike, aimed * (1 - all_alike))


HABITS = (AtThreshold, PastEdge, BetweenEdges)


def _normal(errors: Array, spreads: Array | float) -> Array:
    return np.exp(-((errors / spreads) ** 2) / 2) / (np.sqrt(2 * np.pi) * spreads)


def _above(scores: Array) -> Array:
    """A logistic curve that is within 0.01 of the normal distribution function."""
    return (1 + np.tanh(0.851 * scores)) / 2


def _on_starting_side(answers: Answers) -> Array:
    """The chance that the trial started on the answer's side. It starts on the high one, unless that is short."""
    from_high = np.clip(answers.high / np.minimum(8 * answers.reference, -answers.low), 0, 1) ** 8 * 0.94 + 0.03
    return np.where(answers.offsets > 0, from_high, 1 - from_high)


def _start_density(answers: Answers) -> Array:
    return _normal(np.log(answers.sizes / (_USUAL_START * answers.room)), _START_SPREAD) / answers.sizes


def check_matches(matches: Matches) -> None:
    if len(matches) < FEWEST_MATCHES:
        raise InputError(f"The smooth model needs at least {FEWEST_MATCHES} matches, and has only {len(matches)}.")
    if matches.censored.all():
        raise InputError("Every match is censored: no difference was seen on any line, so no threshold can be fitted.")
    if not gamma.measured(matches).any():
        raise InputError("Every offset is 0 or censored, so no threshold can be fitted.")
