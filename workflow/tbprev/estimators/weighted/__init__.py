"""Augmented inverse probability weighting."""

from tbprev.estimators.weighted.estimator import estimate, weighted_rows

__all__ = ["estimate", "weighted_rows"]
