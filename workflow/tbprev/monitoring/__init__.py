"""What an unattended run should bring to notice: alerts, and changes since the last run."""
