"""Synthetic patients with a known truth. Nothing here is shared with the estimators."""
