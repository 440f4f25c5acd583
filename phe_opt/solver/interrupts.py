"""Ctrl-C, or another signal to stop, during a call into CasADi."""

import io
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr
from types import FrameType
from typing import Any

_STOPPING = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def interruptible() -> Iterator[None]:
    """End the block with what the handler of such a signal raised, whatever CasADi made of that.

    While it builds expressions, CasADi may swallow the exception. During a solve it returns with the exception
    still set, which Python reports as a SystemError.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handlers: dict[int, Any] = {each: handler for each in _STOPPING if callable(handler := signal.getsignal(each))}
    raised: list[BaseException] = []
    cleanup = ExitStack()

    def restore_handlers() -> None:
        for number, handler in handlers.items():
            signal.signal(number, handler)

    def remember(number: int, frame: FrameType | None) -> None:
        try:
            handlers[number](number, frame)
        except BaseException as error:
            raised.append(error)
            restore_handlers()
            # CasADi would print the place in its own source where it stopped.
            cleanup.enter_context(redirect_stderr(io.StringIO()))
            raise

    with cleanup:
        try:
            for number in handlers:
                signal.signal(number, remember)
            yield
        except SystemError as error:
            # The handler of another signal, such as an alarm, has raised.
            raise error.__cause__ or error from None
        finally:
            restore_handlers()
            if raised:
                raise raised[0] from None


def stopping_signals() -> list[signal.Signals]:
    """Return this system's signals that ask a program to end. An ignored signal, as under nohup, is left out."""
    return [each for each in _STOPPING if signal.getsignal(each) != signal.SIG_IGN]
