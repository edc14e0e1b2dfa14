"""The manual is true: its links lead somewhere, and its commands give what it quotes."""

import re
from urllib.parse import unquote

import numpy as np
import pytest
from llvmlite.binding import get_host_cpu_name

import sssta
from experiments.commands import choose, report, ui, verify
from experiments.settings.arguments import read_arguments
from experiments.settings.compose import compose_sweep
from experiments.settings.grid import expand
from experiments.settings.options import DESIGN
from experiments.settings.request import OPTIONS, read_request
from scripts.manual.examples import ROOT, WORKED, Reader, examples
from sssta.spec import FILES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
QUOTED_ON = "znver3"  # another kind of processor rounds differently, and a search ends elsewhere
FENCED = re.compile(r"^```.*?^```", re.MULTILINE | re.DOTALL)
LINK = re.compile(r'\]\(([^)\s]+)\)|<img src="([^"]+)"')


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for found in LINK.finditer(prose(page)):
        path, _, anchor = unquote(found[1] or found[2]).partition("#")
        if "://" not in path:
            yield (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_anchor_resolves(page):
    broken = [
        f"{target.name}#{anchor}"
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_readme_leads_to_every_page_and_some_page_shows_every_picture():
    assert {target for target, _ in links(PAGES[0])} >= set(PAGES[1:])
    shown = {target for page in PAGES for target, _ in links(page)}
    assert shown >= set((ROOT / "docs/images").iterdir())


def typed():
    """The words after `sssta`, wherever a block has it; the two scripts start a sweep."""
    for page in PAGES:
        for words in (words for example in examples(page) for words in example.commands):
            for at, word in enumerate(words[:-1]):
                if word in ("sssta", "scripts/sweep.sh", "scripts/slurm.sh"):
                    line = ["sweep"] * (word != "sssta") + words[at + 1 :]
                    yield pytest.param(line, id=f"{page.name}: {' '.join(line)[:60]}")


def is_readers_own(word):
    """Whether it names a file that the reader is to bring."""
    key, _, value = word.partition("=")
    named = key in (*FILES, "file", "array", "method") and re.search(r"/|\.[a-z]", value)
    return bool(named) and not (ROOT / value).exists()


def _sweep(words):
    sweep = compose_sweep(words)
    return sweep.run["tune"] or expand(sweep.grids, sweep.run["samples"])


PARSERS = {
    "design": lambda words: read_request(words).spec,
    "sweep": _sweep,
    "choose": lambda words: read_arguments(words, DESIGN | choose.OWN | choose.LIMITS),
    "verify": lambda words: read_arguments(words, verify.OWN | verify.LIMITS | verify.REQUEST),
    "report": lambda words: read_arguments(words, report.OPTIONS),
    "ui": lambda words: read_arguments(words, ui.OPTIONS),
}


@pytest.mark.parametrize("line", list(typed()))
def test_every_command_is_understood(line, monkeypatch):
    monkeypatch.chdir(ROOT)
    command, *words = line
    kept = [word for word in words if not is_readers_own(word) and word != "--help"]
    # Without their files, the settings may make no sense together.
    alone = {"design": lambda words: read_arguments(words, OPTIONS), "sweep": compose_sweep}
    (PARSERS if kept == words else PARSERS | alone)[command](kept)


def first_missing(quoted, real):
    """Of the pieces between `...`, which must come in their order. Lines may wrap anywhere."""
    rest = f" {' '.join(real.split())} "
    for piece in re.split(r"(?<!\S)\.\.\.(?!\S)", quoted):
        if words := " ".join(piece.split()):
            _, found, after = rest.partition(f" {words} ")
            if not found:
                return words
            rest = f" {after}"
    return None


@pytest.mark.parametrize(
    "quoted, missing",
    [("a -25.1\n...\nd", None), ("a -25", "a -25"), ("a -25.1\nd", "a -25.1 d"), ("d ... a", "a")],
)
def test_a_quotation_may_skip_only_where_it_says_so(quoted, missing):
    assert first_missing(quoted, "a   -25.1\nb c\nd") == missing


def outline(quoted):
    """What holds on any processor: the verdict, the lines' labels and what was asked."""
    kept = r"^Met with|^NOT MET\.|^Best by \S+|^\w[\w' -]+?(?=  )|asked at \w+ [^:]+: met\.?"
    return " ... ".join(re.findall(kept, quoted, re.MULTILINE))


def test_an_outline_keeps_the_verdicts_and_leaves_the_figures():
    quoted = "Met with 9.\n  1  0.5  x\nMask level     -27.28 dB; asked at most -25 dB: met. That"
    assert first_missing(outline(quoted), quoted.replace("27.28", "26.9")) is None
    assert first_missing(outline(quoted), quoted.replace(": met", ": NOT MET"))


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    return Reader(tmp_path_factory.mktemp("manual"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "example",
    [
        pytest.param(example, id=f"{page.stem}-{example.picture.stem if example.picture else n}")
        for page in WORKED
        for n, example in enumerate(examples(page))
        if example.local
    ],
)
def test_the_quoted_output_is_the_real_one(example, reader):
    runs = list(reader.follow(example))
    real = "".join(done.stderr + done.stdout for done in runs)
    status = 3 if "NOT MET" in "".join(example.quoted) else 0
    assert {done.returncode for done in runs} == {status}, real
    for quoted in example.quoted:
        assert first_missing(outline(quoted), real) is None, real
        if get_host_cpu_name() == QUOTED_ON:
            assert first_missing(quoted, real) is None, real


@pytest.mark.parametrize("theta", [-30, 0, 30])
@pytest.mark.parametrize("hand, sense", [("right", 1), ("left", -1)])
def test_the_tutorials_hands_are_ieees_and_its_phases_aim_the_beam(hand, sense, theta, tmp_path):
    """A right-hand wave's field turns about its direction of travel as a right-hand screw does."""
    row = rf"\| {hand}-hand circular \| `gamma=(\d+) eta=(-?\d+)`"
    gamma, eta = map(float, re.search(row, prose(ROOT / "docs/tutorial.md")).groups())
    sites = tmp_path / "sites.csv"
    sites.write_text("y,axis\n" + "".join(f"{0.25 * n},{'xy'[n % 2]}\n" for n in range(24)))
    wanted = {"theta_ml": theta, "gamma": gamma, "eta": eta, "guard": 20}
    spec = sssta.Spec(sites=sites, min_spacing=0.25, sidelobes="all_polarisations", **wanted)
    sssta.save_array(sssta.design(spec, "given"), saved := tmp_path / "array.csv")
    table = np.genfromtxt(saved, delimiter=",", names=True, dtype=None, encoding="utf-8")

    drives = 10 ** (table["amplitude_db"] / 20) * np.exp(1j * np.radians(table["phase_deg"]))
    along = np.array([np.eye(3)["xyz".index(axis)] for axis in table["orientation"]])

    def field(degrees):
        """With e^{+jwt}, an element that is nearer to the observer leads."""
        toward = np.array([0, np.sin(np.radians(degrees)), np.cos(np.radians(degrees))])
        moment = drives * np.exp(2j * np.pi * toward[1] * table["position"]) @ along
        return toward, moment - toward * (toward @ moment)

    angles = np.arange(-90, 91)
    assert abs(angles[np.argmax([np.linalg.norm(field(at)[1]) for at in angles])] - theta) <= 3
    toward, phasor = field(theta)
    now, quarter_period_later = phasor.real, (1j * phasor).real
    turn = np.cross(now, quarter_period_later) @ toward / np.linalg.norm(phasor) ** 2
    assert sense * turn > 0.2  # of 0.5 for a circle
