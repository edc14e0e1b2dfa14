import numpy as np
import pytest

from experiments.settings.request import read_request


def spacing(asked):
    return read_request(asked.split()).spec.min_spacing


@pytest.mark.parametrize(
    ("along", "across", "stagger"), [(0.6, 0.7, 0), (0.6, 0.4, 0), (0.5, 0.8, 0.7), (0.3, 2, 0.5)]
)
def test_a_lattice_gives_the_gap_between_its_closest_points(along, across, stagger):
    points = np.array(
        [(i + stagger * (j % 2)) * across + 1j * j * along for i, j in np.ndindex(3, 4)]
    )
    apart = abs(points[:, None] - points)
    asked = f"max_width=5 pitch={along} pitch_x={across} stagger={stagger}"
    assert spacing(asked) == pytest.approx(apart[apart > 0].min())


def test_sites_give_their_closest_gap_unless_one_is_stated(tmp_path):
    (sites := tmp_path / "sites.csv").write_text("y_mm\n0\n90\n30\n")
    asked = f"sites={sites} frequency=2.99792458GHz"
    assert (spacing(asked), spacing(f"{asked} min_spacing=0.5")) == (0.3, 0.5)


def test_a_drawing_grid_keeps_the_default():
    assert [spacing(f"pitch={pitch}") for pitch in (0.01, 0.24, 0.25, 0.7)] == [0.5, 0.5, 0.25, 0.7]
