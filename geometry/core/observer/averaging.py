"""One posterior that stands for several peaks, where the data leave the weakness in doubt.

A short test may fit "normal" and "mild deutan" about equally well. The thresholds are then best estimated by the
average of the two (Bayesian model averaging), and their intervals must take in both.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geometry.core.observer.design import target_steps
from geometry.core.observer.inference import Posterior, prior
from geometry.core.observer.model import Lines
from geometry.core.observer.search import UNLIKELY, weights_of

_COLOURS = 60
_TOLERANCE = 0.05  # in log thresholds: how closely one peak's model is made to follow another's


def averaged(chosen: Posterior, peaks: Sequence[Posterior]) -> Posterior:
    """`chosen`, with its losses as they are, and its other parameters moved to give the peaks' mean log thresholds."""
    peaks = [peak for peak, weight in zip(peaks, weights_of(peaks), strict=True) if weight > UNLIKELY]
    if all(peak is chosen for peak in peaks):
        return chosen
    weights = weights_of(peaks)
    vision, measured = chosen.vision, chosen.likelihood
    colours = np.unique(measured.centres[:_COLOURS], axis=0)
    lines = Lines.through(*target_steps(vision, colours))
    own, slopes = vision.predict(lines)
    differences = np.array([peak.vision.predict(lines)[0] - own for peak in peaks])

    spreads = prior(vision.model, measured, chosen.departure)[1]
    spreads[: vision.model.first_weight] = 0
    loadings = slopes * spreads
    curvature = loadings.T @ loadings + _TOLERANCE**2 * np.eye(len(spreads))
    moves = np.linalg.solve(curvature, loadings.T @ differences.T).T * spreads  # [peak, parameter]
    mean = weights @ moves
    root = np.vstack([chosen.root, np.sqrt(weights)[:, None] * (moves - mean)])
    return replace(chosen, vision=replace(vision, parameters=vision.parameters + mean), root=root)
