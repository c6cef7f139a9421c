"""The typed config. It imports no numerical library, so the Snakefile loads it cheaply."""
