"""What the tests of workers build on them. It is a module of its own so that they can import it."""

import os
import signal
import time
from collections import Counter

from gridwright.common.errors import CaseError, Fault


def pause(dask_worker):
    """Dask's own monitor then finds the worker short of memory."""
    dask_worker.memory_manager.memory_pause_fraction = 1e-9


class Toy:
    def __init__(self, factor, threads):
        self.factor, self.calls = factor, Counter()

    def times(self, key, number, fatal_to=()):
        if os.getpid() in fatal_to:
            os.kill(os.getpid(), signal.SIGKILL)
        self.calls[key] += 1
        return self.factor * number, os.getpid(), self.calls[key]

    def pause_midway(self, key, seconds):
        from distributed import get_worker

        pause(get_worker())
        time.sleep(seconds)
        return "ended"

    def refuse(self, key):
        raise CaseError([Fault("lines.csv", key, "loss", "it is 2", "Give a share.")])
