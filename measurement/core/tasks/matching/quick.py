"""The quick protocol: each trial is the one that is expected to tell most about the thresholds and the verdict.

Nothing is kept between calls. The smooth model is fitted afresh to the matches so far, so any process can choose.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.linalg import block_diag
from scipy.special import gammainc

from colorweak.common.errors import InputError
from colorweak.common.translation import gettext
from geometry.core.colour.cones import Deficiency, confusion_direction
from geometry.core.colour.matrices import length, power
from geometry.core.colour.spaces import Array, in_gamut
from geometry.core.observer.cone_losses import PRIOR, SIMPLE
from geometry.core.observer.design import expected_error, most_informative, target_loadings, target_steps
from geometry.core.observer.extent import standard_range
from geometry.core.observer.fit import fit_observer
from geometry.core.observer.inference import Posterior, Sites, before_data, infer
from geometry.core.observer.likelihoods.gamma import measured
from geometry.core.observer.likelihoods.matches import FEWEST_MATCHES, AtThreshold
from geometry.core.observer.model import Lines, Model, Vision
from geometry.core.observer.normal_vision import Formulae
from geometry.core.observer.quadrics import unit
from geometry.core.observer.reach import Gamut, reach
from geometry.core.observer.search import UNLIKELY, rough_start
from geometry.core.observer.thresholds import Matches

_FUNCTIONS = 12  # the finer detail of a full fit would not change the choice
_CENTRES = 60
_DIRECTIONS_EACH = 4
_FEWEST_TO_FIT = 4
_DOUBT = 0.45  # the power of the coarse fits' evidence. Under 1, the less likely types are still probed.
_TYPE_WEIGHT, _LOSS_WEIGHT = 0.2, 0.15  # of their errors, against the mean error of the thresholds
_FOR_THE_VERDICT = 100  # matches. After that, its doubt is mostly about what is normal, which no more would settle.
_ROOM_NEEDED = 1.8  # thresholds to a side. A trial starts a little over halfway out.
_AXIS_SPREAD = 0.1  # in radians, of the lines that are laid along a confusion axis


@dataclass(frozen=True, eq=False)
class _Belief:
    """The likeliest weakness with its uncertainty, and a coarse fit of each one that is still plausible."""

    best: Posterior
    rivals: Sequence[Vision]
    probabilities: Array

    @classmethod
    def of(cls, best: Posterior, rivals: Sequence[Vision], log_evidence: Array) -> Self:
        weights = np.exp(_DOUBT * (log_evidence - log_evidence.max()))
        kept = np.flatnonzero(weights > UNLIKELY).tolist()
        return cls(best, [rivals[index] for index in kept], weights[kept] / weights[kept].sum())

    def predict(self, centres: Array, directions: Array) -> tuple[Array, Array]:
        """As `Posterior.predict`, with one more loading for each rival: how far it differs from their mean."""
        predicted, loadings = self.best.predict(Lines.through(centres, directions))
        each = np.array([-np.log(length(rival.metric(centres), directions)).ravel() for rival in self.rivals])
        return predicted, np.hstack([loadings, np.sqrt(self.probabilities) * (each - self.probabilities @ each).T])

    def targets(self, *, with_verdict: bool) -> Array:
        """The errors to be lowered: of the log thresholds, and for the verdict, of the loss and of the type."""
        thresholds = self.predict(*target_steps(self.best.vision))[1]
        types = np.sqrt(self.probabilities) * (np.eye(len(self.rivals)) - self.probabilities[:, None])
        verdict = block_diag(_LOSS_WEIGHT * self.best.loss_loadings, _TYPE_WEIGHT * types)
        return np.vstack([thresholds / np.sqrt(len(thresholds)), with_verdict * verdict])


def next_trials(
    matches: Matches,
    pending: tuple[Array, Array] | None,
    count: int,
    rng: np.random.Generator,
    contains: Gamut = in_gamut,
) -> tuple[Array, Array]:
    """Centres [count, 3] and unit directions [count, 3] for a display that can show the colours in `contains`.

    `pending` holds the centres and directions of trials that were sent but are not yet answered. What a match will
    teach hardly depends on its answer, so they are counted as if they were.
    """
    belief = _belief(matches)
    centres, directions = _candidates(belief, max(_CENTRES, count), rng, contains)
    free = len(centres)
    if pending is not None:
        centres, directions = np.vstack([centres, *pending[0]]), np.vstack([directions, *pending[1]])
    predicted, loadings = belief.predict(centres, directions)
    loadings *= np.sqrt(_information(belief.best, predicted, *reach(centres, directions, contains)))[:, None]
    chosen = most_informative(loadings, belief.targets(with_verdict=len(matches) < _FOR_THE_VERDICT), free, count)
    return centres[chosen], directions[chosen]


def precise_enough(matches: Matches, wanted: float) -> bool:
    """Whether the smooth fit's precision has reached `wanted`. The full fit is made only once the coarse one has."""
    if measured(matches).sum() < FEWEST_MATCHES or expected_error(target_loadings(_belief(matches).best)) > wanted:
        return False
    return fit_observer(matches).precision <= wanted


def _belief(matches: Matches) -> _Belief:
    models = [Model(Formulae(), weakness, functions=0) for weakness in SIMPLE]
    if len(matches) < _FEWEST_TO_FIT or not measured(matches).any():
        normal = before_data(replace(models[0], functions=_FUNCTIONS))
        return _Belief.of(normal, [model.average() for model in models], np.log([PRIOR[each] for each in SIMPLE]))
    likelihood = AtThreshold.of(matches)
    rivals, log_evidence = zip(*(rough_start(model, likelihood, rounds=3) for model in models), strict=True)
    best = rivals[np.argmax(log_evidence)]
    start = best.within(replace(best.model, functions=_FUNCTIONS))
    posterior = infer(start, likelihood, Sites.rough(likelihood), tolerance=0.02, most_rounds=5)
    return _Belief.of(posterior, rivals, np.array(log_evidence))


def _candidates(belief: _Belief, count: int, rng: np.random.Generator, contains: Gamut) -> tuple[Array, Array]:
    """Random trials. Each colour has one near a confusion axis, and the rest are even as the observer may see them."""
    colours = rng.choice(standard_range(4.0), 4 * count)
    centres = colours[contains(colours)][:count]
    if len(centres) < count:
        raise InputError(gettext("This display shows too few colours for the quick test."))
    steps = rng.normal(size=(count, _DIRECTIONS_EACH, 3)) @ power(belief.best.vision.metric(centres), -0.5)
    for index, kind in enumerate(Deficiency):
        rows = slice(index, None, len(Deficiency))
        axes = confusion_direction(centres[rows], kind)
        steps[rows, 0] = rng.choice([-1, 1], (len(axes), 1)) * axes + _AXIS_SPREAD * unit(steps[rows, 0])
    return centres.repeat(_DIRECTIONS_EACH, axis=0), unit(steps).reshape(-1, 3)


def _information(posterior: Posterior, log_thresholds: Array, low: Array, high: Array) -> Array:
    """What a match is expected to tell of its log threshold.

    It tells nothing if the patches look alike at its start, on the high side, and less if the other side is too short.
    """
    shape = max(getattr(posterior.likelihood, "scatter", 0.4), 0.2) ** -2
    start, other = (gammainc(shape, shape * room / np.exp(log_thresholds) / _ROOM_NEEDED) for room in (high, -low))
    return shape * start * (1 + other) / 2
