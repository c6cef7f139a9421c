"""The standard normal density, which scipy offers only through the slow import of `scipy.stats`."""

import numpy as np


def normal_density(z: np.ndarray) -> np.ndarray:
    return np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi)
