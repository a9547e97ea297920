"""Finding the posterior's peaks. There is one for each weakness, and inference climbs only the nearest.

A mild loss changes thresholds much as one formula for normal vision differs from the next. Given enough data, the fine
detail would decide between them, and no formula has that detail right. So which cones are weak is judged with the
data's precision capped. All the data then refine the likely peaks, with a more detailed normal vision.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geometry.core.colour.cones import Deficiency
from geometry.core.colour.spaces import Array
from geometry.core.observer.cone_losses import PARAMETERS_EACH, PRIOR, SIMPLE
from geometry.core.observer.inference import Posterior, Sites, approach, infer, sized
from geometry.core.observer.likelihoods import Measurements, likelihoods_of
from geometry.core.observer.likelihoods.base import Likelihood
from geometry.core.observer.model import Model, Vision
from geometry.core.observer.normal_vision import NormalVision
from geometry.core.observer.thresholds import Matches

UNLIKELY = 0.03  # a peak with less probability than this counts in the verdict, but not in the thresholds

_SCOUT_FUNCTIONS, _FUNCTIONS, _MOST_FUNCTIONS = 8, 24, 64
_SCOUTED_MATCHES, _JUDGED_MATCHES = 400, 1200
_ENOUGH_FOR_FORMULAE = 250.0  # the precision of data that can tell one formula from another
_HOPELESS = 9.0  # a peak whose log evidence is this far behind the best is not refined
_LARGE = 400  # rows
_SECOND_LOSS = -1.2  # where the parameter of a second loss starts: at a loss of about 0.45


def weights_of(peaks: Sequence[Posterior]) -> Array:
    """The probability of each peak."""
    logs = np.array([peak.log_evidence for peak in peaks])
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def rough_start(model: Model, likelihood: Likelihood, rounds: int = 4, start: int = 0) -> tuple[Vision, float]:
    """Fitted to the first guesses at the thresholds alone, and its rough log evidence."""
    return approach(sized(model.average(start), likelihood), likelihood, Sites.rough(likelihood), rounds)


def _best_start(model: Model, likelihood: Likelihood) -> Vision:
    telling = len(likelihood) * likelihood.rough_precision >= _ENOUGH_FOR_FORMULAE
    starts = range(len(model.normal.starts) if telling else 1)
    return max((rough_start(model, likelihood, start=start) for start in starts), key=lambda found: found[1])[0]


def climb(model: Model, likelihood: Likelihood, *, tolerance: float, most_rounds: int) -> Posterior:
    """One peak, from nothing."""
    start = rough_start(model, likelihood)[0]
    return infer(start, likelihood, Sites.rough(likelihood), tolerance=tolerance, most_rounds=most_rounds)


def find_peaks(table: Measurements, normal: NormalVision, kinds: Sequence[Deficiency]) -> list[Posterior]:
    """The peaks that matter, for losses of these kinds, best first.

    A coarse model scouts every weakness and every habit, on a sample of a large table. The full one refines the best.
    """
    sampled = [each.capped(normal.most_precision) for each in likelihoods_of(table, sample=_SCOUTED_MATCHES)]
    models = [Model(normal, weakness, _SCOUT_FUNCTIONS) for weakness in SIMPLE if set(weakness) <= set(kinds)]
    starts = [_best_start(model, sampled[0]) for model in models]
    by_habit = [[_scout(start, likelihood) for start in starts] for likelihood in sampled]
    scouts = max(by_habit, key=lambda peaks: _best(peaks).log_evidence)
    scouts += [_scout(start, _best(scouts).likelihood) for start in _compounds(scouts, kinds)]
    least = _best(scouts).log_evidence - _HOPELESS
    larger = _like(scouts[0], table, _JUDGED_MATCHES).capped(normal.most_precision)
    peaks = [_judged(scout, larger) for scout in scouts if scout.log_evidence >= least]
    return sorted(peaks, key=lambda peak: -peak.log_evidence)


def refined(peaks: Sequence[Posterior], table: Measurements) -> list[Posterior]:
    """The peaks, given all that the table holds, under the detailed normal vision.

    Each keeps the evidence that it was judged by. Those too unlikely to matter are left as they are. So are those of a
    short tap test or a few ellipses: these stay near grey, where the detail cannot be told from the loss.
    """
    judged = peaks[0].likelihood
    whole = _like(peaks[0], table)
    if len(whole) < _LARGE and not judged.at_cap and not isinstance(table, Matches):
        return list(peaks)
    functions = _MOST_FUNCTIONS if len(whole) >= _LARGE and _places(whole) >= 40 else _FUNCTIONS

    def refine(peak: Posterior) -> Posterior:
        model = peak.vision.model
        start = peak.vision.within(Model(model.normal.detailed, model.weakness, functions))
        sites = peak.sites if len(whole) == len(judged) else Sites.rough(whole)
        return replace(infer(start, whole, sites, peak.departure), log_evidence=peak.log_evidence)

    return [refine(peak) if weight > UNLIKELY else peak for peak, weight in zip(peaks, weights_of(peaks), strict=True)]


def _like(peak: Posterior, table: Measurements, sample: int | None = None) -> Likelihood:
    """The table's likelihood under the same habit as the peak's."""
    return next(each for each in likelihoods_of(table, sample=sample) if type(each) is type(peak.likelihood))


def _judged(scout: Posterior, larger: Likelihood) -> Posterior:
    grown = len(larger) > len(scout.likelihood)
    likelihood, sites = (larger, Sites.rough(larger)) if grown else (scout.likelihood, scout.sites)
    return infer(_with_functions(scout, _FUNCTIONS), likelihood, sites, scout.departure, tolerance=5e-3)


def _places(likelihood: Likelihood) -> int:
    """About how many different colours were measured."""
    return len(np.unique((likelihood.centres / 10).round(), axis=0))


def _with_functions(peak: Posterior, functions: int) -> Vision:
    return peak.vision.within(replace(peak.vision.model, functions=functions))


def _best(peaks: Sequence[Posterior]) -> Posterior:
    return max(peaks, key=lambda peak: peak.log_evidence)


def _scout(start: Vision, likelihood: Likelihood) -> Posterior:
    return infer(start, likelihood, Sites.rough(likelihood), tolerance=0.01, most_rounds=14)


def _compounds(scouts: Sequence[Posterior], kinds: Sequence[Deficiency]) -> list[Vision]:
    """Starts that add a second loss to the likelier of its two single ones, if there is a loss at all."""
    starts = []
    for weakness in PRIOR:
        if len(weakness) == 2 and set(weakness) <= set(kinds) and _best(scouts).vision.model.weakness:
            singles = weakness[:1], weakness[1:]
            single = _best([scout for scout in scouts if scout.vision.model.weakness in singles])
            if single.log_evidence > _best(scouts).log_evidence - 4 * _HOPELESS:
                start = single.vision.within(replace(single.vision.model, weakness=weakness))
                start.parameters[PARAMETERS_EACH * (weakness[0] in single.vision.model.weakness)] = _SECOND_LOSS
                starts.append(start)
    return starts
