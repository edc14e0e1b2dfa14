"""Other rows of (S, p): pattern files and all polarisations."""

import numpy as np
import pytest
from scipy.signal import find_peaks

import sssta
from tests import oracle

CLEAN = "theta,value,weight\n-40,0,1\n0,1,1\n2.5,0.5,1\n40,0,2.5\n"


@pytest.fixture
def pattern(tmp_path):
    def write(content, header=None):
        if header:
            content = "\n".join([header, *(",".join(map(str, row)) for row in content)])
        path = tmp_path / "pattern.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def level_db(array, angles, gamma=45, eta=100):
    S = oracle.steering(angles, array.positions, array.orientations, gamma, eta)
    return 20 * np.log10(abs(S @ array.weights))


def pencil_rows(theta_ml=0):
    return [(t, int(t == theta_ml)) for t in range(-90, 91) if not 0 < abs(t - theta_ml) < 10]


@pytest.mark.parametrize("method", [name for name in sssta.METHODS if name != "lattice"])
def test_the_default_spelled_out_gives_the_defaults_measures(pattern, method):
    plain = sssta.Spec(**oracle.MINUS_SEVENTY, effort=3)
    path = pattern(pencil_rows(-70), "theta,value")
    spelled = sssta.Spec(**oracle.MINUS_SEVENTY | {"theta_ml": 0}, effort=3, reference=path)
    expected, found = (vars(sssta.evaluate(s, sssta.design(s, method))) for s in (plain, spelled))
    for key in "cautions", "meets":
        assert found.pop(key) == expected.pop(key)
    assert found == pytest.approx(expected, rel=1e-4, nan_ok=True)


@pytest.mark.parametrize("redesign", ["least_squares", "minimax"])
@pytest.mark.parametrize("method", ["cs_imdsm", "bcs_imdsm", "gridless"])
def test_a_heavy_null_is_deep(pattern, method, redesign):
    path = pattern([(t, v, 1000 if t == 25 else 1) for t, v in pencil_rows()], "theta,value,weight")
    array = sssta.design(sssta.Spec(reference=path, redesign=redesign), method)
    assert level_db(array, [0]) == pytest.approx(0, abs=1e-6)
    assert level_db(array, [25]) < -50


@pytest.mark.slow
def test_a_flat_top(pattern):
    rows = [(t, int(abs(t) <= 15)) for t in range(-90, 91) if not 15 < abs(t) < 25]
    spec = sssta.Spec(
        reference=pattern(rows, "theta,value"), max_dipoles=21, min_spacing=0.5, effort=2
    )
    array = sssta.design(spec, "gridless")
    sidelobes = level_db(array, np.r_[-900:-249, 250:901] / 10).max()
    assert np.ptp(np.r_[0, level_db(array, np.arange(-150, 151) / 10)]) < 1
    assert sidelobes < -20
    measures = sssta.evaluate(spec, array)
    assert measures.mask_level_db == pytest.approx(sidelobes, abs=0.05)
    assert 30 < measures.beamwidth < 50


def test_a_second_beam_is_no_sidelobe_and_keeps_its_phase(pattern):
    rows = [(t, "-inf", 0) for t in range(-90, 91) if abs(abs(t) - 30) >= 10]
    path = pattern([*rows, (-30, -6, 90), (30, 0, 0)], "theta,value_db,phase")
    spec = sssta.Spec(reference=path, gamma=0)
    array = sssta.design(spec, "ula")
    about_centre = oracle.steering([-30, 30], array.positions - 5, array.orientations, 0, 0)
    np.testing.assert_allclose(about_centre @ array.weights * [-1, 1], [0.501j, 1], atol=0.02)
    assert sssta.evaluate(spec, array).peak_sidelobe_db < -25


def test_a_stepped_mask_is_sidelobes_and_not_beam(pattern):
    rows = [(t, 0 if v else -20 if abs(t) <= 30 else -40) for t, v in pencil_rows()]
    spec = sssta.Spec(reference=pattern(rows, "theta,value_db"), gamma=0)
    array = sssta.design(spec, "ula")
    highest = level_db(array, np.r_[-900:-99, 100:901] / 10, 0).max()
    measures = sssta.evaluate(spec, array)
    assert measures.mask_level_db == pytest.approx(highest, abs=0.05)
    levels = level_db(array, np.arange(-900, 901) / 10, 0)
    *_, sidelobe, _ = np.sort(levels[find_peaks(levels)[0]])
    assert measures.peak_sidelobe_db == pytest.approx(sidelobe, abs=0.05)
    assert sidelobe > -30


def test_a_long_skirt_is_beam(pattern):
    rows = [(t, -0.5 * t if 0 <= t <= 50 else -99) for t in [*range(-90, -9), *range(51), 70, 90]]
    spec = sssta.Spec(reference=pattern(rows, "theta,value_db"), gamma=0)
    array = sssta.design(spec, "ula")
    highest = level_db(array, np.r_[-900:-99, 700:901] / 10, 0).max()
    assert sssta.evaluate(spec, array).mask_level_db == pytest.approx(highest, abs=0.05)
    assert highest < level_db(array, [45], 0) - 6


def test_a_polarisation_is_rejected_in_the_main_lobe(pattern):
    rows = [(t, v, 1, "", "") for t, v in pencil_rows()] + [(0, 0, 1000, 45, -80)]
    spec = sssta.Spec(reference=pattern(rows, "theta,value,weight,gamma,eta"), max_dipoles=8)
    array = sssta.design(spec, "gridless")
    assert level_db(array, [0]) == pytest.approx(0, abs=1e-6)
    assert level_db(array, [0], 45, -80) < -50


def test_all_polarisations_are_held_down():
    spec = sssta.Spec(sidelobes="all_polarisations", max_dipoles=9)
    array = sssta.design(spec, "gridless")
    measures = sssta.evaluate(spec, array)
    assert measures.worst_polarisation_db <= -18
    both = [oracle.pencil(array.positions, array.orientations, gamma=g)[0][1:] for g in (0, 90)]
    assert measures.error == pytest.approx(np.linalg.norm(np.vstack(both) @ array.weights))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16-le"),
        CLEAN.replace(",", ";").replace(".", ","),
        "Site A, north; 2 beams\n\n" + CLEAN.replace("\n0", "\n,,\n\n0"),
        "Weight,VALUE,Theta (°)\n2.5,0,40°\n1,1,0\n,.5,+2.5\n1,0,-40\n".encode("cp1252"),
        CLEAN.replace("-", "\N{MINUS SIGN}"),
        CLEAN.replace("weight", "weight,Remarks").replace("\n0,1,1", "\n#9,0,1\n0,1,1,the beam"),
        ("# 主瓣和旁瓣的方向图\n" + CLEAN).encode("gbk"),
    ],
)
def test_a_spreadsheets_file_is_the_same_pattern(pattern, content):
    assert sssta.Spec(reference=pattern(content)) == sssta.Spec(reference=pattern(CLEAN))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("theta,value\n0,1\n20,0,5\n", "row 3.*decimal comma"),
        ("theta;value;weight\n0;1;1\n20;0;1.000\n", "row 3.*fraction or thousands"),
        ("theta,value,wieght\n0,1,1\n", "row 1.*Did you mean weight"),
        ("theta,value\n0,1\n0,0\n", "row 3.*also in row 2"),
        ("theta,value\n0,1\n20,-30\n", "row 3.*value_db"),
        ("theta,value\n0,1\n400,0\n", "row 3.*-360 to 360"),
        ("theta,value\n0,NaN\n", "row 2.*finite"),
        ("theta,value\n0,1\n20,\n", "row 3.*empty"),
        ("theta,value,value_db\n0,1,0\n", "not both"),
        ("theta (mm),value\n0,1\n", "one unit, out of: degrees, rad"),
        ("theta,value\n0,0\n", "above zero"),
        ("theta,value\n0,1\n#DIV/0!,0\n", "row 3.*DIV/0"),
        ("theta;value\n0;1\n#NV;0\n", "row 3.*#NV"),
        ("theta,value\n0°,1\n20°,0\n".encode() + b"30\xb0,0\n", "line 4.*not UTF-8"),
        ("", "no header"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_row(pattern, content, cause):
    with pytest.raises(ValueError, match=cause):
        sssta.Spec(reference=pattern(content))
