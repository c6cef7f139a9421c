"""One method a file. Each has `estimate(counts, settings) -> Findings`, and sees no file."""
