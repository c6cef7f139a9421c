"""A binomial model with BYM2 effects (Riebler and others 2016), by Laplace's approximation.

    log odds = offset + fixed effects + region + σ (√φ spatial + √(1 − φ) own) + recording noise

The spatial effect is a scaled intrinsic autoregression on the neighbours' graph. Each connected
piece of the map gets a level with variance 1 in place of a constraint, so an island is independent,
and with no map at all the districts are exchangeable. σ and φ are mixed over a grid.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu
from scipy.special import expit, softmax

from tbprev import priors
from tbprev.stats.grouping import indicators

DISTRICT_SDS = np.geomspace(0.04, 2, 15)  # σ
NEGLIGIBLE = 3.0  # the grid is explored no further from points so far below the best log density
SCALING_NODES = 60


@dataclass(frozen=True, eq=False)
class Districts:
    """Arrays are by district. Nodes of the graph that are no district's are areas with no case."""

    tested: np.ndarray
    resistant: np.ndarray
    region: np.ndarray
    node: np.ndarray
    pairs: np.ndarray  # [2, pair] of neighbouring nodes
    # [district, effect], scaled so that each coefficient's prior is standard normal:
    real: np.ndarray
    recorded: np.ndarray  # these move the results of the tested, but not the risk
    real_offset: np.ndarray
    recorded_offset: np.ndarray
    recording_noise: np.ndarray  # an SD


@dataclass(frozen=True, eq=False)
class _Mode:
    log_density: float
    log_odds: np.ndarray  # of the tested
    coefficients: np.ndarray
    weights: np.ndarray
    factor: SuperLU


def draw_log_odds(districts: Districts, draws: int, rng: np.random.Generator) -> np.ndarray:
    """[district, draw] of the risk. `draws` is even."""
    model = _Bym2(districts)
    modes = model.explore()
    chances = softmax([mode.log_density for mode in modes.values()])
    picks = np.searchsorted(chances.cumsum(), (np.arange(draws // 2) + 0.5) / (draws // 2))
    numbers = np.bincount(picks, minlength=len(modes))
    drawn = zip(modes.items(), numbers, strict=True)
    return np.hstack([model.draw(*point, number, rng) for point, number in drawn if number])


class _Bym2:
    """The coefficients are the nodes', the regions' and the fixed effects'. Each district's
    independent terms are integrated out, which only lowers its weight.
    """

    def __init__(self, districts: Districts) -> None:
        self.data = d = districts
        self.nodes = max(d.node.max(), d.pairs.max(initial=0)) + 1
        self.shares = list(priors.SPATIAL_SHARE.chances.items()) if d.pairs.size else [(0.5, 1.0)]
        regions = indicators(d.region, d.region.max() + 1)
        grouped = [indicators(d.node, self.nodes), priors.REGION.sd * regions]
        design = sparse.hstack([*grouped, d.real, d.recorded], format="csr")
        real = sparse.hstack([*grouped, d.real, 0 * d.recorded], format="csr")
        others = sparse.eye_array(design.shape[1] - self.nodes)
        root = sparse.block_diag([_spatial_root(d.pairs, self.nodes), others], format="csr")

        order = np.arange(design.shape[1])
        if d.pairs.size:  # an order that keeps the factors sparse, found once, dense columns last
            some = self.nodes + (regions.shape[1] if d.region.max() > 100 else 0)
            pattern = (root.T @ root + design.T @ design)[:some, :some]
            order[:some] = np.argsort(_factor(pattern, "MMD_AT_PLUS_A").perm_c)
        self.design, self.real, self.root = design[:, order], real[:, order], root[:, order]
        self.is_node, self.precision = order < self.nodes, self.root.T @ self.root
        self.offset = d.real_offset + d.recorded_offset

    def explore(self) -> dict[tuple[int, int], _Mode]:
        """Outwards from the middle of the grid. Many districts leave few points worth fitting."""
        grid = set(product(range(len(DISTRICT_SDS)), range(len(self.shares))))
        start = (len(DISTRICT_SDS) // 2, len(self.shares) // 2)
        modes = {start: self._fit(start, self.offset)}
        done: set[tuple[int, int]] = set()
        while waiting := modes.keys() - done:
            point = max(sorted(waiting), key=lambda one: modes[one].log_density)
            if modes[point].log_density < max(m.log_density for m in modes.values()) - NEGLIGIBLE:
                break
            done.add(point)
            for up, across in ((1, 0), (-1, 0), (0, 1), (0, -1)):
                if (beside := (point[0] + up, point[1] + across)) in grid - modes.keys():
                    modes[beside] = self._fit(beside, modes[point].log_odds)
        return dict(sorted(modes.items()))

    def _scales(self, point: tuple[int, int]) -> tuple[np.ndarray, float, np.ndarray]:
        """Each coefficient's multiple of its SD; a district's own variance; and that with noise."""
        sd, share = DISTRICT_SDS[point[0]], self.shares[point[1]][0]
        own = sd**2 * (1 - share)
        sds = np.where(self.is_node, sd * np.sqrt(share), 1)
        return sds, own, own + self.data.recording_noise**2

    def _fit(self, point: tuple[int, int], log_odds: np.ndarray) -> _Mode:
        d, (sds, _, variance) = self.data, self._scales(point)
        design = self.design @ sparse.diags_array(sds)
        for _ in range(40):
            share = expit(log_odds)
            weights = d.tested * share * (1 - share)
            score = weights * (log_odds - self.offset) + d.resistant - d.tested * share
            damping = 1 + variance * weights
            information = design.T @ (sparse.diags_array(weights / damping) @ design)
            factor = _factor(self.precision + information)
            coefficients = factor.solve(design.T @ (score / damping))
            shared = design @ coefficients
            independent = variance * (score - weights * shared) / damping
            step = self.offset + shared + independent - log_odds
            log_odds = log_odds + step.clip(-1, 1)
            if np.abs(step).max() < 0.05:
                break
        fit = d.resistant @ log_odds - d.tested @ np.logaddexp(0, log_odds)
        penalty = coefficients @ (self.precision @ coefficients) + (independent**2 / variance).sum()
        volume = np.log(np.abs(factor.U.diagonal())).sum() + np.log(damping).sum()
        sd = DISTRICT_SDS[point[0]]
        prior = np.log(sd * self.shares[point[1]][1]) - sd / priors.DISTRICT_SD.mean
        return _Mode(fit - (penalty + volume) / 2 + prior, log_odds, coefficients, weights, factor)

    def draw(
        self, point: tuple[int, int], mode: _Mode, pairs: int, rng: np.random.Generator
    ) -> np.ndarray:
        """In mirrored pairs, which halves the work and steadies the median."""

        def normal(rows: int) -> np.ndarray:
            return rng.standard_normal((rows, pairs), dtype=np.float32)

        sds, own, variance = self._scales(point)
        design, real = (part @ sparse.diags_array(sds) for part in (self.design, self.real))
        damping, count = 1 + variance * mode.weights, len(variance)
        from_data = design.T @ (np.sqrt(mode.weights / damping)[:, None] * normal(count))
        change = mode.factor.solve(from_data + self.root.T @ normal(self.root.shape[0]))

        independent = mode.log_odds - self.offset - design @ mode.coefficients
        centre = self.data.real_offset + real @ mode.coefficients + own / variance * independent
        pull = own * mode.weights / damping
        change = real @ change - pull[:, None] * (design @ change)
        change += np.sqrt(own * (1 - pull))[:, None] * normal(count)
        return centre[:, None] + np.hstack([change, -change])


def _spatial_root(pairs: np.ndarray, nodes: int) -> sparse.csr_array:
    """B, such that B'B is the spatial effect's precision, and its typical variance about each
    piece's level is 1.
    """
    differences = indicators(pairs[0], nodes) - indicators(pairs[1], nodes)
    laplacian = differences.T @ differences
    piece = connected_components(laplacian, directed=False)[1]
    levels = sparse.diags_array(np.bincount(piece)[piece] ** -0.5, format="csr")
    if not pairs.size:
        return levels
    scale = np.sqrt(_typical_variances(laplacian, piece))[piece[pairs[0]]]
    return sparse.vstack([sparse.diags_array(scale) @ differences, levels], format="csr")


def _typical_variances(laplacian: sparse.csr_array, piece: np.ndarray) -> np.ndarray:
    """By piece: the geometric mean of the generalised inverse's diagonal, at a sample of nodes."""
    sizes, members = np.bincount(piece), np.argsort(piece, kind="stable")
    starts = sizes.cumsum() - sizes
    along = (np.arange(SCALING_NODES) + 0.5) / SCALING_NODES
    chosen = members[starts[:, None] + (sizes[:, None] * along).astype(int)]
    contrasts = np.repeat(-1 / sizes[piece, None], SCALING_NODES, axis=1)
    contrasts[chosen, np.arange(SCALING_NODES)] += 1
    pinned = sparse.diags_array(np.bincount(members[starts], minlength=len(piece)).astype(float))
    solved = _factor(laplacian + pinned, "MMD_AT_PLUS_A").solve(contrasts)
    variances = indicators(piece, len(sizes)).T @ (contrasts * solved)
    return np.exp(np.log(np.maximum(variances, 1e-12)).mean(axis=1))


def _factor(matrix: sparse.sparray, order: str = "NATURAL") -> SuperLU:
    """The matrix is positive definite, so it needs no pivoting."""
    return splu(sparse.csc_array(matrix), order, 0, options={"SymmetricMode": True})
