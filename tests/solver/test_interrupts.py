"""Real signals, which arrive while IPOPT is running."""

import contextlib
import signal
import subprocess
import sys

import pytest
from support import CASES

from phe_opt.solver.interrupts import interruptible, stopping_signals

# After `arm`, every run of the named solver starts a timer, shorter than the run, until one signal has arrived. The
# timer's handler then sends the signal under test.
SIGNAL_INSIDE_IPOPT = """
import signal, sys
import phe_opt
from phe_opt.solver import embedded

signal.signal(signal.SIGINT, signal.default_int_handler)
waiting = []
make_buffered = embedded.Buffered.__init__

def arm(number, solver="ipopt"):
    waiting.append(solver)
    signal.signal(signal.SIGALRM, lambda *_: (waiting.clear(), signal.raise_signal(number)))

def make_timed(self, function):
    make_buffered(self, function)
    run, name = self.run, function.name()

    def timed_run():
        if name in waiting:
            signal.setitimer(signal.ITIMER_REAL, 2e-4)
        run()
        signal.setitimer(signal.ITIMER_REAL, 0)

    if name == "ipopt":
        self.run = timed_run

embedded.Buffered.__init__ = make_timed
"""
INTERRUPTED_DESIGNS = """
def time_is_up(*_):
    raise TimeoutError

signal.signal(signal.SIGUSR1, time_is_up)
case = phe_opt.load_case(sys.argv[1])
expected = phe_opt.design(case).to_dict()
for number, solver in [(signal.SIGINT, "ipopt")] * 5 + [(signal.SIGUSR1, "ipopt")]:
    arm(number, solver)
    try:
        while waiting:
            phe_opt.design(case)
    except BaseException as error:
        print(type(error).__name__, phe_opt.design(case).to_dict() == expected)
print(signal.getsignal(signal.SIGINT) is signal.default_int_handler, sys.stderr is sys.__stderr__)
"""
# On a slow machine the command would show its progress before the signal comes.
INTERRUPTED_COMMAND = """
from phe_opt.cli import app, progress

progress.QUIET_SECONDS = float("inf")
arm(signal.{name})
app.main()
"""


def run_script(script, *arguments):
    command = [sys.executable, "-c", SIGNAL_INSIDE_IPOPT + script, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


@pytest.mark.slow
def test_ctrl_c_is_a_keyboard_interrupt_and_the_next_design_is_unharmed():
    printed = run_script(INTERRUPTED_DESIGNS, CASES / "district-heating.toml").stdout
    assert printed.splitlines() == ["KeyboardInterrupt True"] * 5 + ["TimeoutError True", "True True"]


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted({"SIGINT", *(each.name for each in stopping_signals())}))
def test_a_stopping_signal_ends_a_command_quietly_with_exit_130(name):
    run = run_script(INTERRUPTED_COMMAND.format(name=name), "design", CASES / "vacuum-condenser.toml")
    assert (run.returncode, run.stdout, run.stderr.strip()) == (130, "", "")


def test_ctrl_c_that_a_library_swallows_is_raised_again():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), interruptible(), contextlib.suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, before)
