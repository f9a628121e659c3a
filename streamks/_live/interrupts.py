"""Keeping Ctrl-C from leaving some channels of a batch behind the others."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

# Those whose handlers raise: Ctrl-C, a request to stop, and a time limit, which Windows lacks.
SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGALRM") if hasattr(signal, n)]


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off a signal's handler until the block ends, as one call into C would.

    The same signal a second time is handled at once, so that a long batch can still be stopped.
    """
    is_main = threading.current_thread() is threading.main_thread()  # only it runs handlers
    handlers = {n: found for n in SIGNALS if is_main and callable(found := signal.getsignal(n))}
    with ExitStack() as afterwards, ExitStack() as restoring:

        def put_off(number: int, frame: FrameType | None) -> None:
            signal.signal(number, handlers[number])
            afterwards.callback(handlers[number], number, frame)

        for number, handler in handlers.items():
            restoring.callback(signal.signal, number, handler)
            signal.signal(number, put_off)
        yield
