"""Starts twenty virtual sessions, and kills each at a random moment after its folder appears."""

import os
import random
import signal
import sys
import time
from pathlib import Path

from assr_rig.session.request import Request
from assr_rig.session.runner import run_session

if __name__ == "__main__":
    protocol, out, moments = sys.argv[1], Path(sys.argv[2]), random.Random(0)
    for n in range(20):
        if not (child := os.fork()):  # so that the imports are paid for once
            run_session(Request(protocol, "virtual", str(n), out))
            os._exit(1)
        deadline_s = time.monotonic() + 60
        while not any(out.glob(f"{n}/*")) and time.monotonic() < deadline_s:
            time.sleep(0.001)
        time.sleep(0.4 * moments.random() ** 2)
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
