"""Type and severity, read from the fitted losses. This is not a medical diagnosis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from statistics import NormalDist
from typing import Any

import numpy as np

from geometry.core.colour.cones import Deficiency
from geometry.core.colour.spaces import Array
from geometry.core.observer.cone_losses import PARAMETERS_EACH, loss_of
from geometry.core.observer.inference import Posterior
from geometry.core.observer.search import weights_of
from geometry.core.observer.stated import Stated

NORMAL = "normal"
NORMAL_LIMIT = 0.18  # a smaller loss, which raises thresholds by less than 22%, counts as normal

# The probability that a weakness must have to be declared. The prior allows for more variety among normal people than
# one task shows, so few of them reach either. Small patches, age and night light can all pass for a tritan loss.
CLEAR_EVIDENCE, CLEAR_RED_GREEN_EVIDENCE = 0.8, 0.65

_TYPES = [NORMAL, *(kind.value for kind in Deficiency)]
_DRAWS = 377
_MISFIT = 0.12  # in a loss's parameter, or 8% of its depth: no weakness is exactly a cone loss


@dataclass(frozen=True)
class Description:
    """A loss of 0.5 doubles the thresholds along that confusion axis, relative to the person's other thresholds."""

    type: str  # "normal", "protan", "deutan" or "tritan"
    kind: Deficiency  # the type, or for a normal observer the likeliest of the other three
    severity: float  # the loss of that kind, from 0 to 1
    severity_interval: tuple[float, float]  # 90%
    losses: dict[Deficiency, float]  # each cone's own
    probabilities: dict[str, float]  # of each of the four types
    reliable: bool = True  # if not, the answers look like guesses, and the rest says nothing

    @property
    def is_weak(self) -> bool:
        return self.type != NORMAL

    @property
    def certainty(self) -> float:
        """The probability of `type`, under the model."""
        return self.probabilities[self.type]

    def with_severity(self, loss: float) -> "Description":
        """The same verdict, with a better estimate of its loss. This stays on the verdict's side of the limit."""
        loss = max(loss, NORMAL_LIMIT) if self.is_weak else min(loss, NORMAL_LIMIT - 0.001)
        severity = float(_rounded(np.array(loss)))
        low, high = self.severity_interval
        interval = min(low, severity), max(high, severity)
        return replace(self, severity=severity, severity_interval=interval, losses={**self.losses, self.kind: severity})

    def to_json(self) -> dict[str, Any]:
        return {
            "type": self.type,
            "severity": self.severity,
            "severity_interval": list(self.severity_interval),
            "reliable": self.reliable,
            "kind": self.kind.value,
            "losses": {kind.value: loss for kind, loss in self.losses.items()},
            "probabilities": dict(self.probabilities),
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Description":
        low, high = data["severity_interval"]
        losses = {kind: data["losses"][kind.value] for kind in Deficiency}
        probabilities, reliable = dict(data["probabilities"]), data.get("reliable", True)
        return cls(
            data["type"], Deficiency(data["kind"]), data["severity"], (low, high), losses, probabilities, reliable
        )


UNRELIABLE = Description(
    NORMAL,
    Deficiency.DEUTAN,
    0.0,
    (0.0, 0.999),
    dict.fromkeys(Deficiency, 0.0),
    dict.fromkeys(_TYPES, 0.25),
    reliable=False,
)


def as_stated(stated: Stated) -> Description:
    type = stated.kind.value if stated.loss >= NORMAL_LIMIT else NORMAL
    severity = float(_rounded(np.array(stated.loss)))
    losses = {kind: severity * (kind is stated.kind) for kind in Deficiency}
    return Description(type, stated.kind, severity, (severity, severity), losses, {t: float(t == type) for t in _TYPES})


def describe(peaks: Sequence[Posterior]) -> Description:
    """The verdict across the posterior's peaks, of which the best comes first."""
    if not peaks[0].likelihood.is_reliable(peaks[0].forecast):
        return UNRELIABLE
    losses, weights = np.concatenate([_draws(peak) for peak in peaks]), weights_of(peaks).repeat(_DRAWS) / _DRAWS
    weak = losses.max(axis=1) >= NORMAL_LIMIT
    chances = np.bincount(np.where(weak, 1 + losses.argmax(axis=1), 0), weights, minlength=4)

    # Doubt between protan and deutan must not count in favour of tritan.
    index = 2 if chances[3] > chances[1] + chances[2] else int(chances[2] >= chances[1])
    kind = list(Deficiency)[index]
    declared = 1 - chances[0] >= CLEAR_EVIDENCE or chances[1] + chances[2] >= CLEAR_RED_GREEN_EVIDENCE
    severities = losses[:, 2] if kind is Deficiency.TRITAN else losses[:, :2].max(axis=1)
    agreeing = weights * (weak & (losses.argmax(axis=1) == index) if declared else ~weak)
    severity = _quantiles(severities, agreeing, 0.5)
    low, high = _quantiles(severities, weights, [0.05, 0.95])
    return Description(
        type=kind.value if declared else NORMAL,
        kind=kind,
        severity=float(severity),
        severity_interval=(float(min(low, severity)), float(max(high, severity))),
        losses={each: float(_quantiles(loss, agreeing, 0.5)) for each, loss in zip(Deficiency, losses.T, strict=True)},
        probabilities=dict(zip(_TYPES, chances.round(3).tolist(), strict=True)),
    )


def _rounded(losses: Array) -> Array:
    return np.clip(losses, 0, 0.999).round(3) + 0.0


def _quantiles(losses: Array, weights: Array, levels: float | list[float]) -> Array:
    return _rounded(np.quantile(losses, levels, weights=weights, method="inverted_cdf"))


@cache
def _normal_points() -> Array:
    """A Fibonacci lattice in two dimensions, so that nothing here is random."""
    scores = np.array([NormalDist().inv_cdf((index + 0.5) / _DRAWS) for index in range(_DRAWS)])
    return scores[np.outer(np.arange(_DRAWS), [1, 233]) % _DRAWS]


def _draws(peak: Posterior) -> Array:
    """[draw, kind]: losses that stand for one peak."""
    model, losses = peak.vision.model, np.zeros((_DRAWS, len(Deficiency)))
    if model.weakness:
        depths = slice(0, model.first_normal, PARAMETERS_EACH)
        spread = np.linalg.cholesky(
            peak.loss_loadings @ peak.loss_loadings.T + _MISFIT**2 * np.eye(len(model.weakness))
        )
        points = peak.vision.parameters[depths] + _normal_points()[:, : len(model.weakness)] @ spread.T
        losses[:, [list(Deficiency).index(kind) for kind in model.weakness]] = loss_of(points)
    return losses
