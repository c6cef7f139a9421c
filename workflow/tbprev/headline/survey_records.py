"""The posterior takes patients for a simple random sample, which a survey's are not."""

import numpy as np
from scipy.special import logit

from tbprev.counts import Counts
from tbprev.estimators import survey
from tbprev.stats.intervals import critical_value

WARNING = (
    "These records are a survey's. The headline follows its weights and clusters only for all "
    "cases together, so quote the design-based estimates."
)


def design_shift(counts: Counts) -> tuple[float, float]:
    """The mean and SD that turn the plain log odds into the design-based ones."""
    everyone = counts.scopes[0]
    if counts.survey is None or not 0 < everyone.resistant < everyone.tested:
        return 0.0, 0.0
    row = survey.estimate(counts).estimates[0]
    plain = everyone.resistant / everyone.tested
    added = 0.0
    if row.lower and row.upper:
        se = (logit(row.upper) - logit(row.lower)) / (2 * critical_value(0.95))
        added = max(se**2 - 1 / (everyone.resistant * (1 - plain)), 0)
    return float(logit(row.estimate) - logit(plain)), float(np.sqrt(added))
