"""Which sessions make a group, under which protocol, and their tables."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from assr_rig.errors import InputError
from assr_rig.session.plan import stored_plan
from assr_rig.session.spawning import spawning
from assr_rig.storage.session_folder import HEADER_FILE, SessionFolder, sessions_under
from assr_rig.workflows.reanalysis import played_its_sounds
from assr_rig.workflows.session_tables import GivenProtocol, Member, SessionTables, session_tables


def find_members(paths: Sequence[Path], protocols: Sequence[str | Path]) -> list[Member]:
    """Each of `protocols` is for the sessions of its name or, if there are none, for those that played its sounds."""
    folders = _folders(paths)
    if not protocols:
        return [Member(folder) for folder in folders]
    played = {folder.path: stored_plan(folder).protocol for folder in folders}
    given: dict[Path, GivenProtocol] = {}
    for file in map(GivenProtocol, protocols):
        protocol = file.protocol
        chosen = [path for path, own in played.items() if own.name == protocol.name]
        chosen = chosen or [path for path, own in played.items() if played_its_sounds(own, protocol)]
        if not chosen:
            own_names = [own.name for own in played.values()]
            raise InputError(
                f"--protocol: no session has the name '{protocol.name}' or played its sounds. The sessions are of "
                f"{', '.join(dict.fromkeys(own_names))}. Start from the protocol.yaml in one of them."
            )
        if not protocol.analyses and any(played[path].analyses for path in chosen):
            raise InputError(
                f"--protocol: '{protocol.name}' has no analyses, and its sessions have. Copy theirs into it."
            )
        for path in chosen:
            if given.setdefault(path, file) is not file:
                earlier = given[path].protocol
                raise InputError(
                    f"--protocol: '{earlier.name}' and '{protocol.name}' are both for {path}. Give one of them."
                )
    return [Member(folder, given.get(folder.path)) for folder in folders]


def _folders(paths: Sequence[Path]) -> list[SessionFolder]:
    """A folder above sessions stands for all of them. One that another continues is already part of that one."""
    found: dict[Path, SessionFolder] = {}
    for path in paths:
        inside = [] if (path / HEADER_FILE).is_file() else sessions_under(path)
        for session in inside or [path]:
            found[session.resolve()] = SessionFolder.open(session)
    if not found:
        raise InputError("No session was given. Name session folders, or the folder that holds them.")
    continued = [_lineage(part) for folder in found.values() for part in folder.parts()[1:]]
    return [folder for folder in found.values() if _lineage(folder) not in continued]


def _lineage(folder: SessionFolder) -> list[tuple[str, int]]:
    """A simulated listening task and its continuation can begin in one second, and then differ only in this."""
    return [part.identity for part in folder.parts()]


def tables_of(members: Sequence[Member]) -> Iterator[SessionTables]:
    """In order. A worker takes seconds to start, which only a replay repays."""
    n_workers = min(sum(member.needs_replay for member in members), os.cpu_count() or 1)
    if n_workers < 2:
        yield from map(session_tables, members)
        return
    with ProcessPoolExecutor(n_workers, multiprocessing.get_context("spawn"), _start_worker) as pool:
        with spawning():  # the workers start as they are given their tasks
            tables = pool.map(session_tables, members)
        yield from tables


def _start_worker() -> None:
    """It ends with its parent, and keeps what a plug-in prints out of the parent's --json."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    sys.stdout = sys.stderr
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
