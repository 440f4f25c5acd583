"""Finding the IPOPT executable that the user names."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from phe_opt.errors import SolverError
from phe_opt.solver.executable import FALLBACK, Executable
from phe_opt.solver.interface import probe

_PROBE_SECONDS = 20
_GET_EXTENSIONS = (
    "Run `idaes get-extensions`. On a Linux that IDAES does not know, such as Debian 12, add `--distro ubuntu2204`."
)
# These are the libraries that IDAES's manual lists for its IPOPT.
_GET_LIBRARIES = (
    "IPOPT needs the LAPACK, BLAS, gfortran and OpenMP libraries. On Debian or Ubuntu, run "
    "`sudo apt-get install liblapack3 libblas3 libgfortran5 libgomp1`."
)
_OTHER_BUILD = "Install a build for this system; `idaes get-extensions --distro NAME` chooses among IDAES's."
_working: dict[tuple[str, float], Executable] = {}


def find_executable(solver: str) -> Executable:
    """The executable that "idaes" or a path names, once it has solved a tiny problem."""
    wanted = _idaes_folder() / "ipopt" if solver == "idaes" else _in_home(solver)
    path = _program_at(wanted)
    if path is None and solver == "idaes":
        raise SolverError(f"IDAES has no ipopt in {wanted.parent}. {_GET_EXTENSIONS} {FALLBACK}")
    if path is None:
        raise SolverError(f"{solver} is not an executable file. Give the path of an IPOPT program. {FALLBACK}")
    path = os.fspath(Path(path).absolute())
    stamp = path, Path(path).stat().st_mtime
    if stamp not in _working:
        version = _version(path)
        probe(Executable(path, version, _PROBE_SECONDS))
        _working[stamp] = Executable(path, version)
    return _working[stamp]


def _in_home(name: str) -> Path:
    try:
        return Path(name).expanduser()
    except RuntimeError:
        raise SolverError(f"{name} names a home folder that is unknown. Give the full path. {FALLBACK}") from None


def _program_at(path: Path) -> str | None:
    # Before Python 3.12, `which` adds Windows' ".exe" only to a name without a folder.
    return shutil.which(os.fspath(path)) or shutil.which(f"{path}.exe")


def _idaes_folder() -> Path:
    fix = "It needs a home folder, or IDAES_DATA set to a folder of its own."
    try:
        import idaes
    except Exception as error:  # IDAES sets itself up as it is imported, and can fail in any way
        if isinstance(error, ModuleNotFoundError) and error.name == "idaes":
            raise SolverError(
                f'IDAES is not installed. Install it with `pip install ".[idaes]"`. {_GET_EXTENSIONS} {FALLBACK}'
            ) from None
        if isinstance(error, ImportError):
            fix = "Reinstall idaes-pse."
        raise SolverError(f"IDAES does not start ({type(error).__name__}: {error}). {fix} {FALLBACK}") from None
    if not idaes.bin_directory:
        raise SolverError(f"IDAES has no folder for its programs. {fix} {FALLBACK}")
    return Path(idaes.bin_directory)


def _version(path: str) -> str:
    try:
        run = subprocess.run(
            [path, "-v"], capture_output=True, text=True, errors="replace", stdin=subprocess.DEVNULL, timeout=10
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise SolverError(f"{path} does not run ({error}). Reinstall it. {FALLBACK}") from None
    if run.returncode:
        _refuse_missing_library(path, run.stderr)
    stated = re.search(r"\d+(\.\d+)+", run.stdout + run.stderr)
    return stated[0] if stated else "unknown"


def _refuse_missing_library(path: str, complaint: str) -> None:
    """Raise if the loader of Linux or macOS complains of a library that the program needs."""
    if missing := re.search(r"(?:error while loading shared libraries|Library not loaded): ([^\s:]+)", complaint):
        raise SolverError(
            f"{path} does not start, because it lacks the library {missing[1]}. {_GET_LIBRARIES} If that does not "
            f"help, the program was built for another system. {_OTHER_BUILD} {FALLBACK}"
        )
    if too_old := re.search(r"version `(\S+)' not found", complaint):
        raise SolverError(f"{path} does not start, because this system lacks {too_old[1]}. {_OTHER_BUILD} {FALLBACK}")
