"""A first config for a file, drafted from its headers and values."""
