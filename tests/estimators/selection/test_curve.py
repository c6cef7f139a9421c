import numpy as np
import pytest
from scipy.special import ndtr

from tbprev.estimators.selection.curve import curve


def test_the_curve_at_the_south_african_values():
    found = curve(0.0305, 1.0749, [0.08, 0.114, 0.23])
    assert found.positivity == pytest.approx([0.13285942, 0.11430813, 0.08170913], abs=1e-8)
    assert found.threshold == pytest.approx([1.46431733, 1.25827972, 0.77947028], abs=1e-8)
    assert found.marginal_efficiency == pytest.approx(
        [0.07851013, 0.06391011, 0.03920691], abs=1e-8
    )
    assert found.share_detected == pytest.approx([0.3485, 0.4273, 0.6162], abs=1e-4)


@pytest.mark.filterwarnings("error")
def test_the_threshold_is_found_where_newtons_steps_diverge():
    prevalence, signal, share = np.meshgrid(
        [1e-6, 0.03, 0.5, 0.999], [-2, 0, 1, 5, 9], [1e-5, 0.02, 0.031, 0.5, 0.9999]
    )
    threshold = curve(prevalence, signal, share).threshold
    tested = prevalence * ndtr(signal - threshold) + (1 - prevalence) * ndtr(-threshold)
    assert tested == pytest.approx(share, rel=1e-7)


def test_marginal_efficiency_is_the_yield_of_the_next_test():
    shares = 0.15 + np.array([-1e-5, 0, 1e-5])
    found = curve(0.05, 0.8, shares)
    slope = np.gradient(shares * found.positivity, shares)[1]
    assert found.marginal_efficiency[1] == pytest.approx(slope, rel=1e-7)
