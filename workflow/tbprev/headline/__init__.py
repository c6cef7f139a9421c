"""The figure to believe: one estimate with its interval, or the word that there is only a range."""

from tbprev.headline.answer import Answer
from tbprev.headline.estimator import best_estimate, estimate

__all__ = ["Answer", "best_estimate", "estimate"]
