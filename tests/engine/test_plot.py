import numpy as np
import pytest
from matplotlib.figure import Figure

import sssta
from tests import oracle

ARRAY = sssta.Array(positions=[0, 1, 2], orientations="xyz", weights=[2, 2j, 1])


def test_the_pattern_is_drawn_in_db_of_the_main_lobe():
    ax = Figure().subplots()
    assert sssta.plot.pattern(sssta.Spec(), ARRAY, ax, envelope=True, label="a", lw=3) is ax
    own, worst = ax.get_lines()
    response = oracle.steering([0, *own.get_xdata()], [0, 1, 2], "xyz", 45, 100) @ ARRAY.weights
    np.testing.assert_allclose(10 ** (own.get_ydata() / 20), abs(response[1:] / response[0]))
    assert np.all(worst.get_ydata() >= own.get_ydata() - 1e-9)
    assert (own.get_linewidth(), "degrees" in ax.get_xlabel(), "dB" in ax.get_ylabel()) == (3, 1, 1)


def test_the_layout_is_to_scale():
    ax = sssta.plot.layout(ARRAY, Figure().subplots(), length=0.4)
    extents = [np.ptp(line.get_xydata(), axis=0) for line in ax.get_lines()[1:]]
    assert np.ravel(extents) == pytest.approx([0, 0, 0.4, 0, 0, 0.4])
    assert (ax.get_aspect(), [text.get_text() for text in ax.texts]) == (1, ["x", "y", "z"])
