"""What the verdicts ask of the data. The report's advice goes by the same."""

LEAST_TESTED = 30
DIRECT_SHARE = 0.8  # WHO's threshold for using routine results as surveillance
