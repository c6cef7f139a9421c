"""Disclosure control: pure functions from exact results to what may be passed along."""
