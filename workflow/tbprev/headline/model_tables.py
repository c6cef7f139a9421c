"""The model's own tables: the sensitivity curve, its shapes, and the risk of the untested."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd
from scipy.special import expit

from tbprev.headline.answer import LEAST_OWN_SHARE, WIDEST_RATIO
from tbprev.headline.assessment import Assessment
from tbprev.headline.posterior import SHAPES, STRENGTHS, generator
from tbprev.headline.scope_draws import ScopeDraws
from tbprev.headline.untested import UntestedGroups
from tbprev.priors import Shape
from tbprev.stats.intervals import critical_value, finite_logit, median_and_ends, weighted_quantiles
from tbprev.storage import Tables


def model_tables(assessment: Assessment) -> Tables:
    candidates = _Candidates(assessment)
    return {
        "sensitivity_curve": candidates.sensitivity_curve(),
        "joint_fits": candidates.by_shape(),
        "joint_checks": _checks(assessment),
        "untested_risk": UntestedGroups(assessment).table(),
    }


def _checks(assessment: Assessment) -> pd.DataFrame:
    """What the verdict `modelled` needs, for all cases."""
    (answer,) = assessment.answers(assessment.counts.scopes[:1])
    assert answer.upper and answer.lower
    own, ratio, doubts = assessment.own_share, answer.upper / answer.lower, len(assessment.warnings)
    rows = [
        (
            "own_share",
            "The programme's own data settle at least half of how the untested differ.",
            *(own, LEAST_OWN_SHARE, own >= LEAST_OWN_SHARE),
        ),
        (
            "narrow",
            "The upper limit is at most twice the lower one.",
            *(ratio, WIDEST_RATIO, ratio <= WIDEST_RATIO),
        ),
        ("no_doubts", "No doubt about the records is open.", doubts, 0, not doubts),
    ]
    return pd.DataFrame(rows, columns=["check", "meaning", "value", "limit", "passed"])


class _Candidates:
    """The overall share under each candidate [shape, strength], by the register alone."""

    def __init__(self, assessment: Assessment) -> None:
        posterior = replace(assessment.register, calls=assessment.posterior.calls)
        draws = ScopeDraws(posterior, assessment.counts, assessment.counts.scopes[:1])
        centres = finite_logit(draws.plain_shares(posterior.calls.of(expit(posterior.modes)))[0])
        others = finite_logit(draws.shares()[0]) - centres[posterior.candidate]
        self.sd, self.confidence = others.std(), assessment.settings.confidence
        self.centres, self.weights, self.times = (
            values.reshape(len(SHAPES), -1)
            for values in (
                centres + np.median(others),
                posterior.weights,
                posterior.times_as_likely,
            )
        )
        self.quantiles = median_and_ends(self.confidence)
        self.supported = np.quantile(posterior.strengths[posterior.candidate], self.quantiles[1:])

    def sensitivity_curve(self) -> pd.DataFrame:
        """The share resistant if the signal's strength were known: it needs no prior on it."""
        margin = critical_value(self.confidence) * self.sd
        parts = []
        for shape, lowest in ((Shape("threshold"), -1), (Shape("blanket"), 0)):
            centres = self.centres[SHAPES.index(shape)]
            curve = {
                "mechanism": shape.mechanism,
                "signal_strength": STRENGTHS,
                "times_as_likely": self.times[SHAPES.index(shape)],
                "estimate": expit(centres),
                "lower": expit(centres - margin),
                "upper": expit(centres + margin),
                "supported": STRENGTHS.clip(*self.supported) == STRENGTHS,
            }
            parts.append(pd.DataFrame(curve)[lowest <= STRENGTHS])
        return pd.concat(parts, ignore_index=True)

    def by_shape(self) -> pd.DataFrame:
        """Each shape with the figure that it would give alone, and its posterior weight."""
        errors = generator("shapes").normal(0, self.sd, 400)
        rows = []
        for shape, centres, weights, times in zip(
            SHAPES, self.centres, self.weights, self.times, strict=True
        ):
            own = weights + 1e-300
            values = (centres[:, None] + errors - errors.mean()).ravel()
            figures = expit(weighted_quantiles(values, own.repeat(len(errors)), self.quantiles))
            rows.append(
                asdict(shape)
                | {"signal_strength": np.average(STRENGTHS, weights=own)}
                | {"times_as_likely": np.average(times, weights=own)}
                | dict(zip(("estimate", "lower", "upper"), figures, strict=True))
                | {"weight": weights.sum()}
            )
        return pd.DataFrame(rows).sort_values("weight", ascending=False, ignore_index=True)
