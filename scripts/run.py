"""Run phe-opt from a clone: python3 scripts/run.py design CASE

The first run makes a virtual environment for the project. It needs nothing but Python 3.11 or later.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
HOME = Path(os.environ.get("PHE_OPT_VENV", ROOT / ".venv"))
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run_module(arguments: list[str], extra: str = "", folder: Path | None = None) -> int:
    """Run `python -m` with `arguments` in the environment, installing the project and `extra` there if need be."""
    if sys.hexversion < 0x030B0000:
        sys.exit("phe-opt needs Python 3.11 or later.")
    stamp = HOME / f"installed-{extra or 'base'}"
    wanted = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if not stamp.exists() or stamp.read_text() != wanted:
        print(f"Installing phe-opt into {HOME}; this happens once.", file=sys.stderr)
        if not PYTHON.exists():
            venv.create(HOME, with_pip=True)
        target = f"{ROOT}[{extra}]" if extra else str(ROOT)
        if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "--editable", target], stdout=sys.stderr):
            sys.exit(f"The installation failed; pip's message is above. Delete {HOME} to start afresh.")
        stamp.write_text(wanted)
    return subprocess.call([PYTHON, "-m", *arguments], cwd=folder)


if __name__ == "__main__":
    sys.exit(run_module(["phe_opt", *sys.argv[1:]]))
