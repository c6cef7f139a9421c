"""Who is tested, with no estimate of resistance: the cascade, testing shares, odds ratios."""
