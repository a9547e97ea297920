"""Choosing the trials that will teach most. The adaptive tests share this.

Uncertain quantities are given as *loadings*: rows of weights on independent standard normal errors.
"""

import numpy as np

from geometry.core.colour.spaces import Array
from geometry.core.observer.extent import standard_range
from geometry.core.observer.inference import Posterior
from geometry.core.observer.model import Lines, Vision
from geometry.core.observer.quadrics import even_steps


def target_steps(vision: Vision, colours: Array | None = None) -> tuple[Array, Array]:
    """The centres and directions that the field error averages over, by default across the standard range."""
    colours = standard_range(32.0) if colours is None else colours
    return colours[:, None], even_steps(vision.metric(colours))


def target_loadings(posterior: Posterior, colours: Array | None = None) -> Array:
    """The errors of the log thresholds along `target_steps`."""
    return posterior.predict(Lines.through(*target_steps(posterior.vision, colours)))[1]


def expected_error(loadings: Array) -> float:
    return float(np.sqrt((loadings**2).sum(axis=1).mean()))


def most_informative(loadings: Array, targets: Array, free: int, count: int) -> list[int]:
    """The trials that most lower the targets' total variance, one after another (a greedy A-optimal design).

    `loadings` are those of each candidate's answer, in units of its noise. Rows from `free` on have been sent but not
    yet answered. They are taken first, and not returned.
    """
    values, vectors = np.linalg.eigh(targets.T @ targets)
    effects = loadings @ (vectors * np.sqrt(np.abs(values)))  # each trial's covariances with the targets, compressed
    chosen: list[int] = []
    for row in [*range(free, len(loadings)), *[-1] * count]:
        if row < 0:
            gains = (effects[:free] ** 2).sum(axis=1) / (1 + (loadings[:free] ** 2).sum(axis=1))
            gains[chosen] = -1
            row = int(gains.argmax())
            chosen.append(row)
        shared = loadings @ loadings[row]
        total = 1 + shared[row]
        effects = effects - np.outer(shared / total, effects[row])
        loadings = loadings - np.outer(shared / (total + np.sqrt(total)), loadings[row])  # Potter's square-root update
    return chosen
