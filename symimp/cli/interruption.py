"""Ctrl-C that is always heard. Libraries sometimes swallow a `KeyboardInterrupt`, so it is repeated."""

import signal
import threading
from _thread import interrupt_main
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

REPEAT_SECONDS = 0.25


@contextmanager
def insistent_ctrl_c() -> Iterator[None]:
    """For the main thread of a program that ends with the block: afterwards Ctrl-C is ignored."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)


def _interrupt(*_: object) -> NoReturn:
    again = threading.Timer(REPEAT_SECONDS, interrupt_main)
    again.daemon = True
    again.start()
    raise KeyboardInterrupt
