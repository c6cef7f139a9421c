"""The figure to believe: one estimate with its interval, or the word that there is only a range."""

from tbprev.estimators.headline.answer import Answer
from tbprev.estimators.headline.estimator import best_estimate, estimate

__all__ = ["Answer", "best_estimate", "estimate"]
