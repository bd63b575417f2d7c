"""Runs a protocol, prints its progress, and stops it at a limit of time. Ctrl-C ends it too, and keeps the session."""

import threading

from assr_rig import api

LIMIT_S = 45.0

stop = threading.Event()


def show(progress: api.Progress) -> None:
    print(f"{progress.share_done:4.0%}  {progress.remaining_s:4.0f} s to go  {progress.trouble or progress.activity}")
    if progress.test_time_s > LIMIT_S:
        stop.set()


session = api.run("audiogram-80hz", rig="virtual", subject="S01", out="data", seed=1, on_progress=show, stop=stop)

print(f"The session was {session.status}, and is in {session.path}")
for threshold in session.results["thresholds"]:
    print(threshold["ear"], threshold["frequency_hz"], threshold["status"], threshold.get("estimated_db_hl", ""))
