"""From a file, in whatever form, to clean standard records."""
