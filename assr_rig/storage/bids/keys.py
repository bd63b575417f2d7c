"""What stands in a dataset for a person, a day and a recording, and gives none of them away."""

import hashlib
import hmac
import secrets

from assr_rig.errors import InputError
from assr_rig.files.text import save_text
from assr_rig.files.user import home
from assr_rig.storage.journal import EVENT_FILE
from assr_rig.storage.session_folder import SessionFolder

LOCAL_KEY_LENGTH = 10
_RECORDING_KEY_LENGTH = 20


def local_key(text: str) -> str:
    """Keyed by a secret that stays on this computer, so that a list of names or days cannot be tried against it."""
    path = home() / "pseudonym.key"
    if not path.exists():
        save_text(path, secrets.token_hex(16))
        path.chmod(0o600)
    return hmac.new(path.read_bytes(), text.encode(), hashlib.sha256).hexdigest()[:LOCAL_KEY_LENGTH]


def visit_key(folder: SessionFolder, subject: str) -> str:
    """A visit is a patient's sessions of one day. Simulated sessions are a visit of their own."""
    return local_key(f"{subject} {folder.day} {folder.is_simulated}")


def recording_key(folder: SessionFolder) -> str:
    """The same on every computer. Its secret is the session's log, which is never exported."""
    path = folder.path / EVENT_FILE
    try:
        with path.open("rb") as file:
            secret = hashlib.file_digest(file, "sha256").digest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Restore it from a copy.") from None
    return hmac.new(secret, _identity(folder).encode(), hashlib.sha256).hexdigest()[:_RECORDING_KEY_LENGTH]


def first_release_key(folder: SessionFolder) -> str:
    """What the first release wrote in place of `recording_key`. Only the computer that wrote it can know it again."""
    return local_key(_identity(folder))


def _identity(folder: SessionFolder) -> str:
    header = folder.header
    return f"{header.subject} {header.started_at} {header.seed} {folder.n_samples}"
