"""Binomial regression with Gaussian random effects, by the Laplace approximation.

Cells come in groups, as arrays of [group, cell]. An effect is shared by all groups, or each group
has its own. The groups' own effects are eliminated block by block, so that the cost grows only in
proportion to the number of groups.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

# From the linear predictor to the chance of an event, and its derivative.
InverseLink = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
Coefficients = tuple[np.ndarray, np.ndarray]  # shared [column, k], and own [group, column, k]

MAX_SD = 5.0  # results that the link cannot reach would drive an estimated one on without end
MAX_ITERATIONS = 40
MAX_MOVE = 1.5  # of each cell's linear predictor, in one iteration


@dataclass(frozen=True, eq=False)
class RandomEffect:
    """Independent normal coefficients. `columns` broadcasts to [group, cell, column].

    If `estimated`, the SD is fitted, and `sd` counts as one observation of it.
    """

    name: str
    columns: np.ndarray
    sd: float
    shared: bool = True
    estimated: bool = False


def random_walk(times: np.ndarray) -> np.ndarray:
    """[time, step]: a walk with a variance of 1 for each unit of time, centred on zero."""
    walk = np.tril(np.ones((len(times), len(times))))[:, 1:] * np.sqrt(np.diff(times))
    return walk - walk.mean(axis=0)


class Design:
    def __init__(self, effects: Sequence[RandomEffect], shape: tuple[int, int]) -> None:
        self.effects = [effect for effect in effects if effect.columns.shape[-1]]
        self.shared, self.shared_names = self._stack(shape, shared=True)
        self.own, self.own_names = self._stack(shape, shared=False)

    def _stack(self, shape: tuple[int, int], shared: bool) -> tuple[np.ndarray, np.ndarray]:
        effects = [effect for effect in self.effects if effect.shared == shared]
        parts = [np.broadcast_to(e.columns, (*shape, e.columns.shape[-1])) for e in effects]
        names = [e.name for e in effects for _ in range(e.columns.shape[-1])]
        return np.concatenate([np.empty((*shape, 0)), *parts], axis=2), np.array(names, dtype=str)

    def predict(self, coefficients: Coefficients, only: Sequence[str] | None = None) -> np.ndarray:
        """[group, cell, k], from all effects or only the named ones."""
        shared, own = coefficients
        shared_columns, own_columns = self.shared, self.own
        if only is not None:
            kept = np.isin(self.shared_names, only)
            shared_columns, shared = shared_columns.compress(kept, 2), shared.compress(kept, 0)
            kept = np.isin(self.own_names, only)
            own_columns, own = own_columns.compress(kept, 2), own.compress(kept, 1)
        predicted = own_columns @ own
        predicted += (_flat(shared_columns) @ shared).reshape(predicted.shape)
        return predicted


class LinearModel:
    """The Gaussian model of k working responses [group, cell, k] that share their weights."""

    def __init__(
        self, design: Design, weights: np.ndarray, responses: np.ndarray, sds: Mapping[str, float]
    ) -> None:
        self.design = design
        own, shared = ((columns * weights[..., None]).mT for columns in (design.own, design.shared))
        precision = np.diag(_precisions(design.own_names, sds))
        self._own_root = np.array([_inverse_root(one) for one in own @ design.own + precision])
        self._coupling = self._own_root @ (own @ design.shared)
        self._own_score = self._own_root @ (own @ responses)
        coupling = _flat(self._coupling).T
        shared = _flat(shared.mT).T
        self._information = shared @ _flat(design.shared) - coupling @ coupling.T
        self._score = shared @ _flat(responses) - coupling @ _flat(self._own_score)
        self._unexplained = weights.ravel() @ _flat(responses) ** 2
        self._unexplained -= (self._own_score**2).sum(axis=(0, 1))

    def log_evidence(self, sds: Mapping[str, float]) -> np.ndarray:
        """Of each response, up to a constant that the shared effects' `sds` do not change."""
        root = self._root(sds)
        prior = np.log(_precisions(self.design.shared_names, sds)).sum() / 2
        explained = ((root @ self._score) ** 2).sum(axis=0)
        return (explained - self._unexplained) / 2 + np.log(root.diagonal()).sum() + prior

    def coefficients(
        self,
        sds: Mapping[str, float],
        of: np.ndarray | None = None,
        rng: np.random.Generator | None = None,
    ) -> Coefficients:
        """The posterior mean for each chosen response or, given `rng`, a draw."""

        def scattered(mean: np.ndarray) -> np.ndarray:
            return mean + rng.standard_normal(mean.shape) if rng else mean

        root = self._root(sds)
        score, own_score = (
            one if of is None else one.take(of, axis=-1) for one in (self._score, self._own_score)
        )
        shared = root.T @ scattered(root @ score)
        own_score = own_score - (_flat(self._coupling) @ shared).reshape(own_score.shape)
        return shared, self._own_root.mT @ scattered(own_score)

    def degrees_of_freedom(self, sds: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
        """For each shared and own column: how many of its coefficients the data determine."""
        root = self._root(sds)
        through_shared = self._own_root.mT @ self._coupling @ root.T
        own = (self._own_root**2).sum(axis=1) + (through_shared**2).sum(axis=2)
        return (
            1 - (root**2).sum(axis=0) * _precisions(self.design.shared_names, sds),
            (1 - own * _precisions(self.design.own_names, sds)).sum(axis=0),
        )

    def _root(self, sds: Mapping[str, float]) -> np.ndarray:
        precision = np.diag(_precisions(self.design.shared_names, sds))
        return _inverse_root(self._information + precision)


@dataclass(frozen=True, eq=False)
class MixedFit:
    """The posterior mode, and the likelihood's quadratic approximation there."""

    predictor: np.ndarray  # [group, cell], with the offset
    coefficients: Coefficients
    sds: dict[str, float]
    weights: np.ndarray
    working_response: np.ndarray


def fit_binomial(
    design: Design,
    events: np.ndarray,
    trials: np.ndarray,
    link: InverseLink,
    offset: np.ndarray,
    start: MixedFit | None = None,
) -> MixedFit:
    """Fisher scoring, with MacKay's fixed-point update of the estimated SDs at each step."""
    predictor = start.predictor if start else offset
    sds = dict(start.sds) if start else {effect.name: effect.sd for effect in design.effects}
    for _ in range(MAX_ITERATIONS):
        chance, slope = link(predictor)
        slope = np.maximum(slope, 1e-9)
        weights = trials * slope**2 / np.maximum(chance * (1 - chance), 1e-9)
        working = predictor + (events / np.maximum(trials, 1) - chance) / slope
        model = LinearModel(design, weights, (working - offset)[..., None], sds)
        coefficients = model.coefficients(sds)
        step = offset + design.predict(coefficients)[..., 0] - predictor
        moved = np.abs(step[trials > 0]).max(initial=0)
        predictor = predictor + step.clip(-MAX_MOVE, MAX_MOVE)
        before, sds = sds, sds | _updated_sds(model, coefficients, sds)
        if moved < 0.02 and all(abs(np.log(sds[name] / before[name])) < 0.04 for name in sds):
            break
    return MixedFit(predictor, coefficients, sds, weights, working)


def _updated_sds(
    model: LinearModel, coefficients: Coefficients, sds: Mapping[str, float]
) -> dict[str, float]:
    design = model.design
    names = np.concatenate([design.shared_names, design.own_names])
    squares = np.concatenate([coefficients[0][:, 0] ** 2, (coefficients[1] ** 2).sum(axis=(0, 2))])
    freedom = np.concatenate(model.degrees_of_freedom(sds))
    return {
        e.name: min(
            float(np.sqrt((e.sd**2 + squares[mine].sum()) / (1 + freedom[mine].sum()))), MAX_SD
        )
        for e in design.effects
        if e.estimated and (mine := names == e.name).any()
    }


def _inverse_root(precision: np.ndarray) -> np.ndarray:
    """The inverse of its Cholesky factor. NumPy's `inv` cannot use that this is triangular."""
    return lapack.dtrtri(np.linalg.cholesky(precision), lower=1)[0] if precision.size else precision


def _precisions(names: np.ndarray, sds: Mapping[str, float]) -> np.ndarray:
    return np.array([sds[name] ** -2 for name in names], dtype=float)


def _flat(array: np.ndarray) -> np.ndarray:
    return array.reshape(array.shape[0] * array.shape[1], array.shape[2])
