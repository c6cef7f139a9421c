"""One method a file or folder, with `estimate(counts, settings) -> Findings`. None reads files."""
