"""Array kernels that know nothing of TB."""
