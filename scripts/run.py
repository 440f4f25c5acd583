"""Run phe-opt from a clone, in an environment of its own: python3 scripts/run.py design CASE"""

import sys

from environment import run_module

if __name__ == "__main__":
    sys.exit(run_module(["phe_opt", *sys.argv[1:]]))
