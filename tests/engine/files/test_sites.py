"""Tables of sites, zones and nulls, and the names of elements."""

import csv
import io
import pickle

import numpy as np
import pytest

import sssta
from sssta.files.arrays import read_array
from sssta.files.exports import cst_array, hfss_sources, millimetre_table
from sssta.kinds import NULLS, SITES, ZONES
from sssta.tables import Sector

HERTZ = 2_997_924_580.0  # a wavelength is 100 mm
INF = np.inf


def sites(text, frequency=HERTZ):
    return SITES.parse(text.encode(), "a.csv").settled({"frequency": frequency})


def zones(text, **settings):
    return ZONES.parse(text.encode(), "a.csv").settled({"frequency": HERTZ} | settings)


def nulls(text):
    return NULLS.parse(text.encode(), "a.csv").settled({})


@pytest.mark.parametrize(
    "text",
    [
        "position\n1.5\n0\n0.5\n",
        "position\n1,5\n0\n0,5\n",
        "Y (mm)\n150\n0\n50\n",
        "y\nmm\n150\n0\n50\n",
        "My array\nAll dimensions in mm\n\nx,y,z\n0,150,0\n0,0,0\n0,50,0\n",
        "x,y\n0,15\n0,0\n0,5\n# Units: cm\n",
        "# unit: lambda/2\ny,amplitude\n3,1\n0,2\n1,1\n",
        "No.;x [mm];y [mm];Phase\n1;20;150;0\n2;20;0;10\n3;20;50;20\n",
        "x_mm\ty_mm\n150\t7\n0\t7\n50\t7\n",
        "y_mm,z_mm\n150,0.01\n0,0\n50,0\n",
    ],
)
def test_a_line_of_sites_keeps_its_order(text):
    found = sites(text)
    assert found.places == pytest.approx(np.array([[0, 1.5], [0, 0], [0, 0.5]]))
    assert (found.names, found.orientations, found.planar) == (("1", "2", "3"), ("",) * 3, False)
    assert found == sites("position\n1.5\n0\n0.5\n")


def test_a_panel_with_names_and_some_orientations():
    found = sites("# f0 = 5.99584916 GHz\nport,ref,x_mm,y_mm,axis\n1,J7,50,0,Z\n2,J2,0,25,\n", None)
    assert found.places == pytest.approx(np.array([[1, 0], [0, 0.5]]))
    assert (found.names, found.orientations, found.planar) == (("J7", "J2"), ("z", ""), True)
    copy = pickle.loads(pickle.dumps(found))
    assert copy in {found} and not copy.places.flags.writeable


def test_dipoles_turn_with_their_line():
    found = sites("x,y,axis\n0,0,x\n1,0,y\n2,0,z\n")
    assert found.orientations == ("y", "x", "z")
    assert "turned about z" in found.notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,y\nA,0\nB,1\nC,1.0\n", "row 4: the sites B and C coincide"),
        ("name,y\nA,0\nB,1\nA,2\n", "row 4: the name A is also in row 2"),
        ("y,z\n0,0\n1,0.1\n", "z varies"),
        ("x_mm,y\n0,0\n50,50\n", "y has no unit, though x_mm has"),
        ("# unit: cubits\ny\n0\n1\n", "the unit 'cubits'"),
        ("y,active\n0,1\n1,0\n2,1\n", "unknown column active"),
        ("0\n0.5\n1\n", "no header row"),
    ],
)
def test_doubtful_sites_are_refused(text, cause):
    with pytest.raises(sssta.InputError, match=cause):
        sites(text)


def test_lengths_need_a_frequency(write):
    with pytest.raises(sssta.InputError, match="frequency is needed"):
        sssta.Spec(sites=write("y_mm\n0\n50\n"))


def test_zones_hold_their_insides_and_not_their_edges():
    found = zones("x_min,x_max,y_min,y_max,x,y,radius\n0,1,2,3,,,\n,,8,inf,,,\n,,,,5,5,1\n")
    assert found.rectangles.tolist() == [[0, 1, 2, 3], [-INF, INF, 8, INF]]
    inside, outside = [[0.5, 2.5], [-99, 9], [5.7, 5.7]], [[1, 2.5], [0, 8], [5.6, 5.8], [2, 2.5]]
    assert found.holds(inside).all() and not found.holds(outside).any()
    assert zones("Y (mm);Diameter (mm)\n50;20\n").discs.tolist() == [pytest.approx([0, 0.5, 0.1])]


@pytest.mark.parametrize(
    "text", ["x_min,x_max,y_min,y_max\n0.5,1.5,2,4\n", "x,y,r\n1,3.2,0.5\n", "y_min,y_max\n.5,1.5"]
)
def test_zones_follow_a_line_that_is_turned(text):
    line = sites("x,y\n0,3\n1,3\n2,3\n")
    assert zones(text, sites=line).holds(line.places).tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("y_min,y_max\n2,1\n", "y_min must be under y_max"),
        ("x,y,radius\n,1,1\n", "a disc needs"),
        ("x,y,radius\n1,1,0\n", "above 0"),
        ("y_min,y,radius\n1,1,1\n", "a rectangle or a disc"),
        ("x,y,width\n1,1,1\n", "unknown column width"),
    ],
)
def test_doubtful_zones_are_refused(text, cause):
    with pytest.raises(sssta.InputError, match=cause):
        zones(text)


@pytest.mark.parametrize(
    ("text", "sector", "name"),
    [
        ("30..40@-50", (30, 40, -50), "30..40@-50"),
        ("−30° .. −40.5° @ −50 dB", (-40.5, -30, -50), "-40.5..-30@-50"),
        ("35@-50", (35, 35, -50), "35@-50"),
    ],
)
def test_a_typed_sector(text, sector, name):
    found = sssta.Spec(nulls=text).nulls
    assert (found.sectors, str(found)) == ((Sector(*sector),), name)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *[(text, "Write one sector as") for text in ("30..40", "30-40@-50", "1..2..3@-50")],
        ("30..40@50", "50 dB down is -50"),
        ("80..100@-50", "from -90 to 90"),
    ],
)
def test_a_mistyped_sector(text, cause):
    with pytest.raises(sssta.InputError, match=cause):
        sssta.Spec(nulls=text)


def test_a_table_of_sectors():
    found = nulls("theta_min,theta_max,max_db,phi_min,phi_max\n30,40,-50,,\n10,20,-45,-10,10\n")
    assert found.sectors == (Sector(30, 40, -50), Sector(10, 20, -45, -10, 10))
    assert str(found) == "a.csv"
    assert nulls("Angle (deg)\tLevel (dB)\n35\t-50\n") == sssta.Spec(nulls="35@-50").nulls
    for text, cause in (
        ("theta_min,max_db\n1,-50\n", "theta_max is missing"),
        ("theta,max_db\n30,50\n", "50 dB down"),
        ("theta,max_db,phi_min,phi_max\n30,-50,350,10\n", "phi_min is above phi_max"),
        ("theta,max_db,phi_min,phi_max\n30,-50,,10\n", "or neither"),
    ):
        with pytest.raises(sssta.InputError, match=cause):
            nulls(text)


NAMED = sssta.Array(
    positions=[1, 0, 0.5], orientations="xxx", weights=[1, 2, 4], names=["=1+1", "'é", "a,-b;@c"]
)


def test_names_follow_their_elements(write):
    assert NAMED.names == pickle.loads(pickle.dumps(NAMED)).names == ("'é", "a,-b;@c", "=1+1")
    sssta.save_array(NAMED, path := write(""))
    texts = path.read_text(), cst_array(NAMED, HERTZ), millimetre_table(NAMED, HERTZ)
    for text in texts:
        assert read_array(write(text)).array.names == NAMED.names
    for text in *texts, hfss_sources(NAMED), hfss_sources(NAMED, order=[2, 0, 1]):
        cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
        assert any("=1+1" in cell for cell in cells)
        assert not any(cell.strip().startswith(("=", "@", "-b")) for cell in cells)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Element,y,weight\n7,1,1\n3,0,1\n", ("3", "7")),
        ("id,y,weight\nL,1,1\nR,0,1\n", ("R", "L")),
        ("y,weight\n1,1\n0,1\n", ("2", "1")),
        ("Element,y,weight\n1,0,1\n2,1,1\n", ()),
    ],
)
def test_which_column_names_the_elements(write, text, names):
    assert read_array(write(text), oriented=False).array.names == names


def test_exports_in_the_users_order_keep_the_users_numbers():
    array = sssta.Array(positions=[0, 1], orientations="xx", weights=[1, 2], names=["7", "3"])
    assert hfss_sources(array, order=[1, 0]).splitlines()[1:] == [
        "Port3:1,1W,0.000000deg",
        "Port7:1,0.25W,0.000000deg",
    ]
    assert hfss_sources(array).splitlines()[1] == "Port1:1,0.25W,0.000000deg,7"
    assert millimetre_table(array, HERTZ, order=[1, 0]).splitlines()[1].startswith("3,100,")
    rows = np.loadtxt(io.StringIO(cst_array(array, HERTZ, order=[1, 0])))
    assert rows[:, [0, 2, 4]] == pytest.approx(np.array([[3, 0.1, 1], [7, 0, 0.5]]))


def test_a_spreadsheets_total_is_no_site():
    found = sites("name,y\nA,0\nB,1\nC,2\nTotal,3\n")
    assert found.names == ("A", "B", "C") and "row 5, Total" in found.notes[0]


def test_names_and_numbers_in_other_spellings():
    assert sites("name,y\nJose\u0301,0\nB,1\n") == sites("name,y\nJos\u00e9,0\nB,1\n")
    assert sites("port,y\n2.0,0\n1.0,1\n").names == ("2", "1")
    assert zones('y_min_mm,y_max_mm\n"1,100","1,200.0"\n').rectangles[0, 2:] == pytest.approx(
        [11, 12]
    )
    with pytest.raises(sssta.InputError, match="row 2: x=NaN is not a finite number"):
        sites("name,x,y,axis\nA,NaN,0,x\nB,1,1,y\n")


def test_a_row_that_begins_as_a_remark_does_is_not_dropped_in_silence(tmp_path):
    (path := tmp_path / "sites.csv").write_text("name,y\nA,0\n#2,0.5\nC,1\n# a remark, too\n")
    with pytest.warns(UserWarning, match="row 3 begins as a remark does, and is left out. "):
        assert sssta.Spec(sites=path).sites.names == ("A", "C")
