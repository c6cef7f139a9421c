"""Typed pandera models of the cases, the counts and every output table."""
