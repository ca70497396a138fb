"""A sign of life from a step that has nothing else to say."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

STILL_RUNNING = "still running"


@contextmanager
def heartbeat(log: logging.Logger, step: str, silence_s: float = 8) -> Iterator[None]:
    """Within the block, `log` and those below it are never silent for longer than `silence_s`."""
    began, done = time.monotonic(), threading.Event()
    last = began

    def heard(_: logging.LogRecord) -> bool:
        nonlocal last
        last = time.monotonic()
        return False

    def beat() -> None:
        nonlocal last
        while not done.wait(last + silence_s - time.monotonic()):
            if (now := time.monotonic()) >= last + silence_s:
                last = now
                log.info("%s %s, %.0f s", STILL_RUNNING, step, now - began)

    listener, thread = logging.Handler(), threading.Thread(target=beat, daemon=True)
    listener.addFilter(heard)
    log.addHandler(listener)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        log.removeHandler(listener)
