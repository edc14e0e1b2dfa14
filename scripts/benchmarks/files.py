"""How long a large far-field file takes to load: a sphere at every degree, at 20 frequencies."""

import io
import time

import numpy as np

from sssta.files.far_field import read_far_fields

from .timing import MIB, Figures, Run, spread

HERTZ = 1e9 + 1e8 * np.arange(20)


def _rows(form: str, *columns: np.ndarray) -> str:
    text = io.StringIO()
    np.savetxt(text, np.column_stack(columns), fmt=form)
    return text.getvalue()


def _files() -> dict[str, str]:
    """Each format, with as many digits as its program prints."""
    theta, phi = (grid.ravel() for grid in np.meshgrid(np.arange(181.0), np.arange(361.0)))
    fields = np.random.default_rng(0).uniform(0, 1, (7, len(theta)))
    ffd = _rows("%.15e", *fields[:4])
    ffs = _rows("%8.3f %8.3f" + " %16.8e" * 4, phi, theta, *fields[:4])
    ffe = _rows("%18.8E", theta, phi, *fields)
    nec = _rows(
        "%8.2f" * 5 + "%12.4f%10.2f LINEAR" + " %11.4E %9.2f" * 2, theta, phi, *fields[:2], *fields
    )
    names = '"Theta" "Phi" "Re(Etheta)" "Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "a" "b" "c"'
    counts = "#No. of Theta Samples: 181\n#No. of Phi Samples: 361"
    return {
        "ffd": "0 180 181\n0 360 361\nFrequencies 20\n"
        + "".join(f"Frequency {hertz}\n{ffd}" for hertz in HERTZ),
        "ffs": "3.0\nFarfield\n20\n0 0 0\n0 0 1\n1 0 0\n"
        + "".join(f"1\n1\n1\n{hertz}\n" for hertz in HERTZ)
        + f"361 181\n{ffs}" * len(HERTZ),
        "ffe": "".join(f"#Frequency: {hertz}\n{counts}\n# {names}\n{ffe}" for hertz in HERTZ),
        "out": "".join(
            f"FREQUENCY : {hertz / 1e6} MHz\n- RADIATION PATTERNS -\n{nec}\n" for hertz in HERTZ
        ),
    }


def far_fields(run: Run) -> Figures:
    for suffix, text in _files().items():
        (path := run.scratch / f"element.{suffix}").write_text(text)
        times = []
        for _ in range(run.repeats):
            start = time.process_time()
            read_far_fields(path).at(2.4e9)
            times.append(time.process_time() - start)
        yield f"`.{suffix}`, {len(text) / MIB:.0f} MiB", spread(times, " s of one core")
