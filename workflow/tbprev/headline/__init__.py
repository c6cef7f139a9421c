"""The figure to believe: one posterior, and verdicts that grade the evidence behind it.

counts -> pooling -> testing_model -> posterior -> updating -> scope_draws -> assessment -> tables
"""

from tbprev.headline.answer import Answer
from tbprev.headline.estimator import best_estimate, estimate

__all__ = ["Answer", "best_estimate", "estimate"]
