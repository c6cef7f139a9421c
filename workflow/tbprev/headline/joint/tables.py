"""The sensitivity curve, and the model's fits side by side."""

import numpy as np
import pandas as pd

from tbprev.counts import Scope
from tbprev.headline.joint.fit import JointFit
from tbprev.headline.joint.model import JointModel
from tbprev.headline.joint.prevalence import Prevalences
from tbprev.headline.joint.profile import STEPS_A_RUNG

POINTS_A_RUNG = 5


def sensitivity_curve(model: JointModel, scope: Scope) -> pd.DataFrame:
    """The share resistant if the signal's strength were known: it needs no identification."""
    prevalences = Prevalences(model, [scope])
    parts = []
    for profile in model.profiles[:2]:
        centre = profile.between([prevalences.log_odds(fit) for fit in profile.fits])
        errors = [np.log(prevalences.error(fit)) for fit in profile.fits]
        margin = model.z * np.exp(profile.between(errors))
        curve = {
            "mechanism": profile.shape.mechanism,
            "signal_strength": profile.strengths,
            "times_as_likely": profile.between([times_as_likely(model, f) for f in profile.fits]),
            "estimate": prevalences.as_share(centre)[:, 0],
            "lower": prevalences.as_share(centre - margin)[:, 0],
            "upper": prevalences.as_share(centre + margin)[:, 0],
            "supported": (model.room(profile) >= 0) | (not model.testing_varies),
        }
        parts.append(pd.DataFrame(curve).iloc[:: STEPS_A_RUNG // POINTS_A_RUNG])
    return pd.concat(parts, ignore_index=True)


def fits_table(model: JointModel, scope: Scope) -> pd.DataFrame:
    """Each shape at its own best strength, with the interval that it would give alone."""
    prevalences = Prevalences(model, [scope])
    error = prevalences.error(model.central_fit)[0]
    least = model.preferences(model.best).min()
    rows = []
    for profile in model.profiles:
        scores = model.scores(profile)
        best, room = scores.argmin(), model.z**2 - (scores - scores.min())
        log_odds = profile.between([prevalences.log_odds(fit)[0] for fit in profile.fits])
        inside, margin = log_odds[room >= 0], np.sqrt(room[room >= 0]) * error
        figures = np.array([log_odds[best], min(inside - margin), max(inside + margin)])
        ratios = profile.between([times_as_likely(model, fit) for fit in profile.fits])
        rows.append(
            {
                "mechanism": profile.shape.mechanism,
                "noise": profile.shape.noise.name,
                "ceiling": profile.shape.ceiling,
                "dips_at_random": profile.shape.dips_at_random,
                "signal_strength": profile.strengths[best],
                "times_as_likely": ratios[best],
            }
            | dict(zip(("estimate", "lower", "upper"), prevalences.as_share(figures), strict=True))
            | {"weight": np.exp((least - model.preferences(profile).min()) / 2)}
        )
    table = pd.DataFrame(rows).sort_values("weight", ascending=False, kind="stable")
    return table.assign(weight=table["weight"] / table["weight"].sum()).reset_index(drop=True)


def times_as_likely(model: JointModel, fit: JointFit) -> float:
    """Resistant cases tested, over those who would be if tested as their susceptible peers are."""
    tested, prevalence = model.grid.tested.ravel(), fit.prevalence
    positivity = fit.response.positivity
    as_peers = tested @ ((1 - positivity) * prevalence / (1 - prevalence))
    return float(tested @ positivity / max(as_peers, 1e-12))
