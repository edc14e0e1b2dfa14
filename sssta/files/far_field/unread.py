"""Formats that we know of, and do not read. A refusal names them, and says what to export."""

import re
from pathlib import Path

from ...errors import InputError

_MARKED_WITHIN = 4096  # bytes
_TABLE = "Export a table of theta, phi and the field or the gain"
_FFS = "Export the far field as a source file, .ffs"
_FFD = "Export the far field as .ffd"
_FFE = "Export the far field as .ffe"
_CUT = "Export spherical cuts, as .cut"
_MSI = "Take the maker's .msi file"
# What it is, how its content shows that, its suffixes, and what to do.
_FORMATS = (
    ("a GRASP grid", rb"(?m)^\+{4}\s*$", ".grd", _CUT),
    ("a file of spherical waves", rb"(?i)rotation angles? \(theta", ".sph .swe", _CUT),
    ("a TIA/EIA-804 (NSMA) pattern", rb"(?m)^(REVNUM|ANTMAN):,", ".adf .nsma", _MSI),
    ("an EDX pattern", None, ".pat", _MSI),
    ("a Radio Mobile pattern", None, ".ant", _MSI),
    ("a WinProp pattern", None, ".apa .apb", _TABLE),
    ("an XFdtd UAN pattern", rb"begin_<parameters>", ".uan .fz", _TABLE),
    ("a QuaDRiGa QDANT file", rb"<qdant", ".qdant", _TABLE),
    ("a MATLAB file", rb"\AMATLAB \d", ".mat", _TABLE),
    ("an HDF5 file", rb"\A\x89HDF", ".h5 .hdf5", _TABLE),
    ("a NumPy file", rb"\A\x93NUMPY", ".npy .npz", _TABLE),
    ("a PDF document", rb"\A%PDF", ".pdf", _TABLE),
    ("a compressed file", rb"\A(\x1f\x8b|\xfd7zXZ|BZh\d1AY|7z\xbc\xaf)", ".gz .xz", "Unpack it"),
    ("an MVG (Satimo) measurement", None, ".trx", _TABLE),
    ("an NSI measurement", None, ".nsi", _TABLE),
    ("a CST project or result", None, ".cst .ffm .ffp .fsm .nfs", _FFS),
    ("an HFSS project", rb"\$begin 'AnsoftProject'", ".aedt .aedtz .hfss", _FFD),
    ("an HFSS near field", None, ".nfd .and", _FFD),
    ("a FEKO near field", None, ".efe .hfe", _FFE),
    ("a FEKO model or its output", rb"F E K O|FEKO +Version", ".cfx .bof .fek", _FFE),
    ("an EZNEC model or plot", None, ".ez .pf .pf3", _TABLE),
    ("an MMANA model", rb"\*\*\*Wires\*\*\*", ".maa .mab", "Save its table of angles and gains"),
    ("a Touchstone file", rb"(?im)^# *[kmg]?hz +[syz] ", ".ts .sNp", "Give it as touchstone="),
)


def refuse_unread(content: bytes, source: str) -> None:
    """For a file that none of our readers took."""
    suffix = re.sub(r"^\.s\d+p$", ".sNp", Path(source).suffix.lower())
    marked = (it for it in _FORMATS if it[1] and re.search(it[1], content[:_MARKED_WITHIN]))
    named = (it for it in _FORMATS if suffix in it[2].split())
    if found := next(marked, next(named, None)):
        what, *_, advice = found
        raise InputError(
            f"{source} is {what}, which sssta does not read as an element. {advice}."
        ) from None
