"""Statistics across subjects."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from assr_rig.api.session import Session
from assr_rig.workflows.group import group_sessions

_Member = Session | str | Path


def group(
    sessions: _Member | Iterable[_Member], *, out: str | Path, protocols: str | Path | Iterable[str | Path] = ()
) -> dict[str, Any]:
    """As `assr-rig group --json`, for sessions, their folders, or folders that hold them.

    With `protocols`, the sessions are analysed afresh by those.
    """
    members = [sessions] if isinstance(sessions, _Member) else sessions
    paths = [member.path if isinstance(member, Session) else Path(member) for member in members]
    given = [protocols] if isinstance(protocols, str | Path) else list(protocols)
    return group_sessions(paths, Path(out), protocols=given).to_json()
