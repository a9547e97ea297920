"""Choosing the tap test's trials: those that best tell the types apart, and most lower the error of the thresholds.

Four peaks of the posterior are kept: no loss, and each single one. Any process can choose from the choices alone. Given
the `Belief` of its last call, it does so about four times as fast.
"""

from dataclasses import dataclass, replace

import numpy as np

from colorweak.common.errors import InputError
from colorweak.common.translation import gettext
from geometry.core.colour.matrices import power
from geometry.core.colour.spaces import Array, in_gamut
from geometry.core.observer.cone_losses import SIMPLE
from geometry.core.observer.design import expected_error, most_informative, target_loadings
from geometry.core.observer.extent import standard_range
from geometry.core.observer.fit import fit_observer
from geometry.core.observer.inference import Posterior, Sites, before_data, infer
from geometry.core.observer.likelihoods.choices import (
    FEWEST_CHOICES,
    USUAL_LAPSE_RATE,
    USUAL_SLOPE,
    ChoiceLikelihood,
    chance_of_right,
)
from geometry.core.observer.model import Lines, Model, Vision
from geometry.core.observer.normal_vision import Formulae
from geometry.core.observer.quadrics import unit
from geometry.core.observer.reach import Gamut, room
from geometry.core.observer.search import climb, weights_of
from geometry.core.observer.thresholds import Choices

ALTERNATIVES = 4
OPENING = 3  # easy trials, in place of instructions
EASY_EVERY = 12

_FUNCTIONS = 5  # the finer detail of a full fit would not change the choice
_CENTRES, _DIRECTIONS_EACH = 16, 6
_LONGEST_HALF = 50.0  # CIELUV units, from the middle of a pair to either colour
_SIZE = 1.25  # thresholds. A four-way choice tells most here, where about 86% are right.
_EASY_SIZE = 18.0  # in L*, which everyone sees
_FIRST_RANGE, _TRIALS_TO_FULL_RANGE = 0.15, 140  # the colours start near grey, where a loss shows most plainly
_LOSS_WEIGHT = 0.4  # of the error of a loss, against the mean error of the thresholds
_ENOUGH_DOUBT = 0.035  # nats. A trial that would tell this much about the type is chosen for that alone.
_FORGOTTEN = 14.0  # a peak whose log evidence is this far behind is refitted only now and then
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(9)
_WEIGHTS /= _WEIGHTS.sum()


@dataclass(frozen=True, eq=False)
class Belief:
    """Where each peak was after `count` choices."""

    count: int
    parameters: tuple[Array, ...]
    sites: tuple[Sites, ...]
    log_evidence: Array
    slope: float
    lapse_rate: float


@dataclass(frozen=True, eq=False)
class Proposal:
    centres: Array  # [n, 3], the colour of the three equal patches
    comparisons: Array  # [n, 3], the odd one's
    easy: Array  # [n]
    belief: Belief | None


def next_trials(
    choices: Choices,
    pending: tuple[Array, Array] | None,
    count: int,
    rng: np.random.Generator,
    contains: Gamut = in_gamut,
    belief: Belief | None = None,
) -> Proposal:
    """For a display that can show the colours in `contains`.

    `pending` holds the centres and comparisons of trials that were sent but are not yet answered.
    """
    waiting = np.empty((2, 0, 3)) if pending is None else np.reshape(pending, (2, -1, 3))
    numbers = len(choices) + waiting.shape[1] + np.arange(count)
    easy = (numbers < OPENING) | (numbers % EASY_EVERY == EASY_EVERY - 1)
    pairs = np.empty((2, count, 3))
    pairs[:, easy] = _easy_pairs(int(easy.sum()), rng, contains)
    if not easy.all():
        peaks, belief = _peaks(choices, belief)
        pairs[:, ~easy] = _informative_pairs(peaks, waiting, int((~easy).sum()), int(numbers[0]), rng, contains)
    swapped = rng.random(count) < 0.5  # or the odd patch would tend to be the lighter or the redder one
    pairs[:, swapped] = pairs[::-1, swapped]
    return Proposal(pairs[0], pairs[1], easy, belief)


def precise_enough(choices: Choices, wanted: float, belief: Belief | None = None) -> bool:
    """Whether the fit's precision has reached `wanted`. The full fit is made only once the coarse one has."""
    if len(choices) < FEWEST_CHOICES:
        return False
    best = max(_peaks(choices, belief)[0], key=lambda peak: peak.log_evidence)
    if expected_error(target_loadings(best)) > wanted:
        return False
    fit = fit_observer(choices)
    return fit.description.reliable and fit.precision <= wanted


def _peaks(choices: Choices, belief: Belief | None) -> tuple[list[Posterior], Belief | None]:
    models = [Model(Formulae(), weakness, _FUNCTIONS) for weakness in SIMPLE]
    if not len(choices):
        return [before_data(model) for model in models], None
    likelihood = ChoiceLikelihood.of(choices)
    if belief is None or not 0 <= len(choices) - belief.count <= 12:
        peaks = [climb(model, likelihood, tolerance=0.02, most_rounds=10) for model in models]
        log_evidence = np.array([peak.log_evidence for peak in peaks])
        states = [(peak.vision.parameters, peak.sites) for peak in peaks]
    else:
        likelihood = replace(likelihood, slope=belief.slope, lapse_rate=belief.lapse_rate)
        log_evidence, states = belief.log_evidence.copy(), list(zip(belief.parameters, belief.sites, strict=True))
        behind, peaks = log_evidence.max() - log_evidence, []
        log_evidence[:] = -np.inf
        for index in np.flatnonzero((behind < _FORGOTTEN) | (len(choices) // 16 > belief.count // 16)):
            parameters, sites = states[index]
            peaks.append(
                infer(Vision(models[index], parameters), likelihood, sites.padded(len(choices)), most_rounds=2)
            )
            states[index], log_evidence[index] = (peaks[-1].vision.parameters, peaks[-1].sites), peaks[-1].log_evidence
    best = max(peaks, key=lambda peak: peak.log_evidence).likelihood
    assert isinstance(best, ChoiceLikelihood)
    all_parameters, all_sites = zip(*states, strict=True)
    return peaks, Belief(len(choices), all_parameters, all_sites, log_evidence, best.slope, best.lapse_rate)


def _colours(count: int, share: float, rng: np.random.Generator, contains: Gamut) -> Array:
    """Random colours of the standard range, drawn in towards mid grey so that they keep `share` of their distance."""
    colours = [50, 0, 0] + share * (rng.choice(standard_range(4.0), 4 * count + 8) - [50, 0, 0])
    colours = colours[contains(colours)][:count]
    if len(colours) < count:
        raise InputError(gettext("This display shows too few colours for the tap test."))
    return colours


def _pairs(middles: Array, directions: Array, sizes: Array | float, contains: Gamut) -> Array:
    """[2, n, 3]: colours `sizes` apart, or as far as the gamut allows. A pair slides along its line to fit."""
    ahead, behind = room(middles, np.array([directions, -directions]), _LONGEST_HALF, contains, probes=4)
    half = np.minimum(sizes, ahead + behind) / 2
    shift = np.clip(0, half - behind, ahead - half)
    return middles + np.array([shift - half, shift + half])[..., None] * directions


def _easy_pairs(count: int, rng: np.random.Generator, contains: Gamut) -> Array:
    directions = unit(np.column_stack([np.ones(count), rng.normal(0, 0.4, (count, 2))]))
    return _pairs(_colours(count, 0.5, rng, contains), directions, _EASY_SIZE / directions[:, 0], contains)


def _candidates(vision: Vision, count: int, share: float, rng: np.random.Generator, contains: Gamut) -> Array:
    """Pairs near this vision's threshold: along its longest axes, and in directions that are even as it sees them."""
    middles = _colours(count, share, rng, contains)
    metrics = vision.metric(middles)
    axes = np.linalg.eigh(metrics)[1][..., 0]
    steps = rng.normal(size=(count, _DIRECTIONS_EACH, 3))
    steps[:, :3] *= [[0.05], [0.1], [0.35]]
    steps[:, :3] += axes[:, None]
    sizes = _SIZE * np.exp(rng.normal(0, 0.15, (count, _DIRECTIONS_EACH, 1)))
    # A loss shows most plainly in a step that it hides, but that is well above the threshold without it.
    sizes[:, 0] *= 1.5 * (1 - max(vision.losses.values(), default=0)) ** rng.uniform(0.6, 1, (count, 1))
    steps = (unit(steps) @ power(metrics, -0.5) * sizes).reshape(-1, 3)
    return _pairs(middles.repeat(_DIRECTIONS_EACH, axis=0), unit(steps), np.linalg.norm(steps, axis=1), contains)


def _forecast(peak: Posterior, pairs: Array) -> tuple[Array, Array]:
    """The chance that each pair is told apart rightly, and the loadings of its answer in units of its noise."""
    steps = pairs[1] - pairs[0]
    sizes = np.maximum(np.linalg.norm(steps, axis=1), 1e-6)
    predicted, loadings = peak.predict(Lines.through(pairs.mean(axis=0), steps / sizes[:, None]))
    spreads = np.linalg.norm(loadings, axis=1)
    distances = (np.log(sizes) - predicted)[:, None] + spreads[:, None] * _NODES
    chances = chance_of_right(distances, ALTERNATIVES, USUAL_SLOPE, USUAL_LAPSE_RATE)
    right = chances @ _WEIGHTS
    explained = (chances @ (_WEIGHTS * _NODES)) ** 2 / (right * (1 - right))  # the share of the variance it removes
    return right, loadings * (np.sqrt(explained / (1 - explained)) / spreads)[:, None]


def _entropy(chance: Array) -> Array:
    return -chance * np.log(chance) - (1 - chance) * np.log1p(-chance)


def _informative_pairs(
    peaks: list[Posterior], waiting: Array, count: int, number: int, rng: np.random.Generator, contains: Gamut
) -> Array:
    """While the type is in doubt, two trials in three are chosen to settle it."""
    weights = np.sqrt(weights_of(peaks))  # generous to the less likely types, so that each is probed
    peaks, weights = (
        [peak for peak, weight in zip(peaks, weights, strict=True) if weight > 0.03],
        weights[weights > 0.03],
    )
    weights /= weights.sum()
    share = min(_FIRST_RANGE + number / _TRIALS_TO_FULL_RANGE, 1)
    each = max(_CENTRES // len(peaks), count)
    pairs = np.concatenate([_candidates(peak.vision, each, share, rng, contains) for peak in peaks], axis=1)
    free = pairs.shape[1]
    rights, loadings = zip(*(_forecast(peak, np.concatenate([pairs, waiting], axis=1)) for peak in peaks), strict=True)
    doubts = (_entropy(weights @ np.array(rights)) - weights @ _entropy(np.array(rights)))[:free]
    most_settling = (2 * count + number % 3) // 3
    settling = [int(row) for row in np.argsort(-doubts)[:most_settling] if doubts[row] > _ENOUGH_DOUBT]

    drawn = rng.choice(len(peaks), p=weights**2 / (weights**2).sum())
    rest = np.delete(np.arange(free), settling)
    rows = np.concatenate([rest, settling, np.arange(free, free + waiting.shape[1])]).astype(int)
    chosen = most_informative(loadings[drawn][rows], _targets(peaks[drawn], share), len(rest), count - len(settling))
    return pairs[:, [*settling, *rest[chosen]]]


def _targets(peak: Posterior, share: float) -> Array:
    """The errors to be lowered: of the log thresholds over the colours in use, and of the loss."""
    thresholds = target_loadings(peak, [50, 0, 0] + share * (standard_range(60.0) - [50, 0, 0]))
    return np.vstack([thresholds / np.sqrt(len(thresholds)), _LOSS_WEIGHT * peak.loss_loadings])
