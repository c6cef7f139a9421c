"""From clean records to cases, and from cases to counts."""
