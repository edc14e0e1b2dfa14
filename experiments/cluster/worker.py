"""What a worker runs. It travels by value, so it may import only the standard library at its top.

The engine travels with it, as source. Ray's `py_modules` would not do: it loses to any copy in the
driver's working folder, and it clashes with the runtime environment of a submitted job.
"""

import hashlib
import os
import pickle
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
Files = dict[str, bytes]  # a package's content, by path within it
# A design's settings. A value of type bytes is a pickle. A tuple is a large pickle's digest, and
# Ray's reference to it.
Packed = dict[str, Any]
# One of: result (pickled), failed (why), memory (why), unfit (why), changed; and the seconds spent.
Outcome = tuple[str, Any, float]


def files_of(folder: Path) -> Files:
    found = {}
    for place, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if name != "__pycache__" and name[0] != "."]
        for path in (Path(place, name) for name in names if name[0] != "."):
            with suppress(OSError):
                found[path.relative_to(folder).as_posix()] = path.read_bytes()
    return found


def attempt(
    designs: list[Packed], files: Files, seconds: float, begin: bool = False
) -> Iterator[Outcome]:
    """The outcomes of the first designs, for about `seconds`. With `begin`, each start is told."""
    from sssta import job
    from sssta.methods import TABLE
    from sssta.runtime.threads import one_thread

    deadline = time.monotonic() + seconds
    for packed in designs:
        imported, start, ours = len(sys.modules), time.monotonic(), True
        content: Any
        preparing = False
        try:
            settings = _opened(packed)
            ours = (method := settings.pop("method")) in TABLE
            preparing = ours
            job.prepare(method, settings)
            preparing = False
            if begin:
                yield "begun", None, 0.0
            start = time.monotonic()
            with one_thread():
                kind, content = "result", pickle.dumps(job.run(method, settings))
        except MemoryError as error:
            kind, content = "memory", described(error)
        except (Exception, SystemExit) as error:
            node = preparing or (ours and isinstance(error, ImportError))  # is to blame
            kind, content = ("unfit", unfit(error)) if node else ("failed", described(error))
        spent = time.monotonic() - start
        # Parts of the engine load late, and by then the user may have edited them.
        read_more = len(sys.modules) != imported or kind != "result"
        if read_more and files_of(Path(job.__file__).parent) != files:
            kind, content = "changed", None
        yield kind, content, spent
        if kind not in ("result", "failed") or time.monotonic() > deadline:
            return


def _opened(packed: Packed) -> dict[str, Any]:
    """A worker keeps the large values of its last design, since the next is likely to have them."""
    settings = {k: pickle.loads(v) if type(v) is bytes else v for k, v in packed.items()}
    if large := {key: value for key, value in packed.items() if type(value) is tuple}:
        import ray

        # With the engine whose objects they are, which may be loaded anew.
        kept = vars(sys.modules["sssta"]).setdefault("_large", {})
        for digest in kept.keys() - {digest for digest, _ in large.values()}:
            del kept[digest]
        for key, (digest, reference) in large.items():
            if digest not in kept:
                content: Any = ray.get(reference)
                kept[digest] = pickle.loads(content)
            settings[key] = kept[digest]
    return settings


def described(error: BaseException) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"


def unfit(error: BaseException) -> str:
    if isinstance(error, ImportError):
        return f"cannot import {error.name or error}. Install sssta's dependencies on every node"
    return f"cannot be set up ({described(error)})"


def tasks(files: Files, folder: str, cwd: str) -> dict[str, Callable[..., Any]]:
    """Ray's functions, for the engine that the driver has in `folder`.

    Their messages are the node and its outcomes. A batch costs the driver half as much as a
    design that first tells where and when it began.
    """

    def outcomes(designs: list[Packed], seconds: float, begin: bool) -> Iterator[Outcome]:
        try:
            _load(files, folder, cwd)
        except Exception as error:
            yield "unfit", unfit(error), 0.0
            return
        for outcome in attempt(designs, files, seconds, begin):
            if outcome[0] == "changed":
                del sys.modules["sssta"]
            yield outcome

    def batch(designs: list[Packed], seconds: float) -> tuple[str, list[Outcome]]:
        return _context().get_node_id(), list(outcomes(designs, seconds, False))

    def watched(designs: list[Packed], seconds: float) -> Iterator[tuple[str, list[Outcome]]]:
        for outcome in outcomes(designs, seconds, True):
            yield _context().get_node_id(), [outcome]

    def probe(designs: list[Packed]) -> tuple[str, list[Outcome]]:
        """Load the engine and what these designs need, and compute none."""
        firsts = (next(outcomes(one, 0, True), None) for one in [[], *([d] for d in designs)])
        return _context().get_node_id(), [f for f in firsts if f and f[0] == "unfit"][:1]

    def errand(task: bytes) -> tuple[str, str, Any]:
        """One task of a search. If it fails, the driver does it, and sees the error for itself."""
        node = _context().get_node_id()
        try:
            _load(files, folder, cwd)
            from sssta.methods import PREPARE

            PREPARE()
        except Exception as error:
            return node, "unfit", unfit(error)
        try:
            return node, "done", pickle.dumps(pickle.loads(task)())
        except Exception:
            return node, "done", None

    return {"batch": batch, "watched": watched, "probe": probe, "errand": errand}


def _context() -> Any:
    import ray

    return ray.get_runtime_context()


def _load(files: Files, folder: str, cwd: str) -> None:
    """Make `sssta` the driver's. A true copy on this node comes first, for its compiled kernels."""
    if hasattr(sys.modules.get("sssta"), "_shipped"):
        return
    os.environ.update(ONE_THREAD)
    sys.path.sort(key=lambda entry: entry == cwd)  # Ray puts it ahead of the installed libraries
    for name in [name for name in sys.modules if name.partition(".")[0] == "sssta"]:
        del sys.modules[name]
    installed = getattr(find_spec("sssta"), "submodule_search_locations", None) or []
    copies = (path for path in map(Path, (folder, *installed)) if files_of(path) == files)
    place = next(copies, None) or _unpacked(files)
    spec = spec_from_file_location("sssta", place / "__init__.py")
    assert spec and spec.loader
    sys.modules["sssta"] = module = module_from_spec(spec)
    spec.loader.exec_module(module)
    from sssta import provenance

    provenance.engine_digest()  # it reads the files, once
    provenance.scorer_digest()
    if files_of(place) == files:
        vars(module)["_shipped"] = True
    else:
        _load(files, folder, cwd)


def _unpacked(files: Files) -> Path:
    """In Ray's own folder on this node, where its workers share it."""
    digest = hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()[:16]
    session = Path(_context().get_temp_dir(), _context().get_session_name())
    draft, shared = Path(tempfile.mkdtemp(dir=session)), session / f"sssta-{digest}"
    for name, content in files.items():
        (path := draft / "sssta" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    with suppress(OSError):  # another worker was first
        draft.rename(shared)
    if files_of(shared / "sssta") != files:  # as when old files are cleared from /tmp
        return draft / "sssta"
    shutil.rmtree(draft, ignore_errors=True)
    return shared / "sssta"
