"""The model of one person: normal vision, seen through cone losses, with a smooth personal departure.

A step is weakened by the losses, and the normal observer's view of it is z. It is then √(zᵀ exp(S) z) thresholds long.
Each of the six coordinates of S is a constant plus a Gaussian process over the weakened colour.

The parameters are those of the losses, then the normal's own, then the weights of S as [basis function, 6].
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np

from geometry.core.colour.cones import Deficiency
from geometry.core.colour.coordinates import CIELAB, Coordinates, luv_slope
from geometry.core.colour.luts import lattice
from geometry.core.colour.matrices import expm, squared_distances
from geometry.core.colour.spaces import Array, luv_to_xyz, xyz_to_lab
from geometry.core.observer.cone_losses import PARAMETERS_EACH, Weakness, loss_of, weakening
from geometry.core.observer.extent import standard_range
from geometry.core.observer.normal_vision import DetailedFormulae, Formulae, NormalVision
from geometry.core.observer.quadrics import log_thresholds, symmetric
from geometry.core.observer.thresholds import Ellipsoids

_RANGES = np.array([45.0, 60.0, 60.0]) / np.sqrt(3)  # in L*, a* and b*: how far a departure carries
_NUDGE = 1e-5
_BATCH = 1024  # colours at a time, so that their kernel stays in the cache


def _kernel(first_lab: Array, second_lab: Array) -> Array:
    """Matérn 3/2."""
    distance = np.sqrt(squared_distances(first_lab / _RANGES, second_lab / _RANGES))
    return (1 + distance) * np.exp(-distance)


@cache
def _eigenfunctions(count: int) -> tuple[Array, Array, Array]:
    """Knots through the gamut, weights that turn the kernel at them into its eigenfunctions (Nyström), and their means.

    The means over the standard range are taken off, so that the constant alone holds a person's average shape.
    """
    knots = CIELAB.from_srgb(0.1 + 0.85 * lattice(4 if count <= 24 else 6).reshape(-1, 3))
    values, vectors = np.linalg.eigh(_kernel(knots, knots))
    vectors *= np.sign(vectors[-1])
    weights = (vectors / np.sqrt(values))[:, ::-1][:, :count]
    return knots, weights, _kernel(xyz_to_lab(luv_to_xyz(standard_range(14.0))), knots).mean(axis=0) @ weights


def _basis(lab: Array, count: int) -> Array:
    """[n, 1 + count]: the constant, then the process's smoothest eigenfunctions."""
    basis = np.ones((len(lab), 1 + count))
    if count:
        knots, weights, means = _eigenfunctions(count)
        for start in range(0, len(lab), _BATCH):
            basis[start : start + _BATCH, 1:] = _kernel(lab[start : start + _BATCH], knots) @ weights - means
    return basis


@dataclass(frozen=True, eq=False)
class Lines:
    """Centres and directions in XYZ, each [n, 3]."""

    xyz: Array
    steps: Array
    lightness_masked: bool = False

    @classmethod
    def through(cls, centres: Array, directions: Array, lightness_masked: bool = False) -> Self:
        """From CIELUV centres and directions [..., 3], which broadcast."""
        steps = (luv_slope(centres) @ directions[..., None])[..., 0]
        xyz = np.broadcast_to(luv_to_xyz(centres), steps.shape)
        return cls(xyz.reshape(-1, 3), steps.reshape(-1, 3), lightness_masked)

    def __getitem__(self, rows: Array | slice) -> "Lines":
        return Lines(self.xyz[rows], self.steps[rows], self.lightness_masked)


@dataclass(frozen=True)
class Model:
    normal: NormalVision
    weakness: Weakness
    functions: int  # how many of the process's eigenfunctions are kept

    @property
    def first_normal(self) -> int:
        return PARAMETERS_EACH * len(self.weakness)

    @property
    def first_weight(self) -> int:
        return self.first_normal + self.normal.count

    @property
    def size(self) -> int:
        return self.first_weight + 6 * (self.functions + 1)

    def average(self, start: int = 0) -> "Vision":
        """The average normal observer, or another of the normal's starts, with the median of each loss."""
        parameters = np.zeros(self.size)
        parameters[self.first_normal : self.first_weight] = self.normal.starts[start]
        parameters[self.first_weight :][:6] = self.normal.shape_means
        return Vision(self, parameters)


@dataclass(frozen=True, eq=False)
class Vision:
    """The model at one set of its parameters: one person's metric, at every colour."""

    model: Model
    parameters: Array

    @property
    def losses(self) -> dict[Deficiency, float]:
        depths = self.parameters[: self.model.first_normal : PARAMETERS_EACH]
        return dict(zip(self.model.weakness, loss_of(depths).tolist(), strict=True))

    @property
    def weights(self) -> Array:
        """Those of S, [basis function, 6], with the constant first."""
        return self.parameters[self.model.first_weight :].reshape(-1, 6)

    @property
    def coordinates(self) -> Coordinates:
        """CIELAB after the losses."""
        return Coordinates(self._weakening(self.parameters[None])[0])

    def metric(self, luv: Array) -> Array:
        """G[..., 3, 3] in CIELUV, at any real colours other than black."""
        luv, matrix = np.asarray(luv, float), self.coordinates.matrix
        return self._gram(luv_to_xyz(luv) @ matrix.T, (matrix @ luv_slope(luv)).mT)

    def ellipsoids(self, centres: Array) -> Ellipsoids:
        return Ellipsoids(centres, self.metric(centres))

    def in_coordinates(self, lab: Array) -> Array:
        """G[..., 3, 3] in its own `coordinates`, where it is nearly round and defined everywhere."""
        xyz = CIELAB.to_xyz(lab)
        return self._gram(xyz, np.linalg.inv(CIELAB.slope(xyz)).mT)

    def without_departure(self) -> "Vision":
        """With only the constant part of S."""
        return self.within(replace(self.model, functions=0))

    def whiten(self, xyz: Array, steps: Array) -> Array:
        """As `NormalVision.whiten`."""
        own = np.tile(self.parameters[self.model.first_normal : self.model.first_weight], (len(xyz), 1))
        shapes = _basis(xyz_to_lab(xyz.reshape(-1, 3)), self.model.functions) @ self.weights
        return self.model.normal.whiten(own, xyz, steps) @ expm(symmetric(shapes) / 2).reshape(*xyz.shape[:2], 3, 3)

    def predict(self, lines: Lines) -> tuple[Array, Array]:
        """Log thresholds [n], and their derivatives by the parameters [n, size].

        The derivatives leave out that a loss also moves the colour at which S is taken, which is a small effect.
        """
        model, count = self.model, self.model.first_weight
        nudged = self.parameters[:count] + _NUDGE * np.eye(count + 1, count, -1)
        matrices = self._weakening(nudged).mT
        xyz, steps = lines.xyz @ matrices, lines.steps @ matrices
        views = model.normal.whiten(nudged[:, model.first_normal :], xyz[:, :, None], steps[:, :, None])[:, :, 0]
        if lines.lightness_masked:
            views[..., 0] = 0
        basis = _basis(xyz_to_lab(xyz[0]), model.functions)
        slopes = log_thresholds(basis @ self.weights, views[0])
        by_view = np.einsum("kni,ni->nk", views[1:] - views[0], slopes.by_step) / _NUDGE
        by_weight = (basis[:, :, None] * slopes.by_shape[:, None, :]).reshape(-1, model.size - count)
        return slopes.log_thresholds, np.concatenate([by_view, by_weight], axis=1)

    def within(self, model: Model) -> "Vision":
        """A start for a model with other losses or more detail: what the two have in common is kept."""
        parameters, own = model.average().parameters, self.model
        for index, kind in enumerate(model.weakness):
            if kind in own.weakness:
                kept = self.parameters[PARAMETERS_EACH * own.weakness.index(kind) :][:PARAMETERS_EACH]
                parameters[PARAMETERS_EACH * index :][:PARAMETERS_EACH] = kept
        parameters[model.first_normal :][: own.normal.count] = self.parameters[own.first_normal : own.first_weight]
        parameters[model.first_weight :][:6] = self.weights[0]
        return Vision(model, parameters)

    def with_constant(self, shapes: Array) -> "Vision":
        """With these six coordinates as the constant part of S."""
        parameters = self.parameters.copy()
        parameters[self.model.first_weight :][:6] = shapes
        return replace(self, parameters=parameters)

    def to_stored(self) -> dict[str, Any]:
        """For a fit against the formulae. Changing the model's form or its priors changes what this means."""
        model = self.model
        form = {"weakness": list(model.weakness), "functions": model.functions}
        return {**form, "detailed": isinstance(model.normal, DetailedFormulae), "parameters": self.parameters}

    @classmethod
    def from_stored(cls, stored: dict[str, Any]) -> Self:
        normal = DetailedFormulae() if stored.get("detailed") else Formulae()
        return cls(Model(normal, tuple(map(Deficiency, stored["weakness"])), stored["functions"]), stored["parameters"])

    def _weakening(self, parameters: Array) -> Array:
        return self.model.normal.matrix @ weakening(self.model.weakness, parameters)

    def _gram(self, xyz: Array, steps: Array) -> Array:
        frames = self.whiten(xyz.reshape(1, -1, 1, 3), steps.reshape(1, -1, 3, 3))[0]
        metrics = frames @ frames.mT
        return ((metrics + metrics.mT) / 2).reshape(steps.shape)


class MeasuredNormal:
    """A normal observer's own fitted vision, for the model of someone who is compared with them."""

    count = 0
    starts = np.empty((1, 0))
    shape_means = np.zeros(6)
    shape_spreads = np.array([0.5, 0.12, 0.22, 0.12, 0.12])
    least_departure = 0.0
    most_precision = 60_000.0

    def __init__(self, vision: Vision) -> None:
        self.vision = vision
        self.matrix = vision.coordinates.matrix

    @property
    def detailed(self) -> Self:
        return self

    def whiten(self, parameters: Array, xyz: Array, steps: Array) -> Array:
        return self.vision.whiten(xyz, steps)
