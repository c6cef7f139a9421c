"""The simulation study: every method against a known truth, in every scenario."""
