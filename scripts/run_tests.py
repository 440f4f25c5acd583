"""Run the tests from a clone, in an environment of its own. Arguments go to pytest."""

import sys

from run import ROOT, run_module

if __name__ == "__main__":
    sys.exit(run_module(["pytest", "-q", "--numprocesses=2", *sys.argv[1:]], extra="test", folder=ROOT))
