"""The planning sections. The calculators print and draw the same ones that the report shows."""
