"""Changes a dataset wholly or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from assr_rig.files.text import write_bytes

_DRAFTS_FOLDER = ".assr-rig-export"
"""Inside the dataset, so that a file is moved and not copied. BIDS tools pass over hidden folders."""


class Staging:
    """Files wait here until all are whole. Their paths are from the dataset's root."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._drafts: dict[Path, Path] = {}

    def current(self, path: Path) -> Path:
        """Where the latest version of a file is, whether or not it exists."""
        return self._drafts.get(path, self._root / path)

    def write(self, path: Path, content: bytes) -> None:
        write_bytes(self._draft_of(path), content)

    def copy(self, path: Path, source: Path, n_bytes: int) -> None:
        """Never a link, through which an edit of the dataset would change the session."""
        draft = self._draft_of(path)
        shutil.copyfile(source, draft)
        os.truncate(draft, n_bytes)

    def _draft_of(self, path: Path) -> Path:
        return self._drafts.setdefault(path, self._root / _DRAFTS_FOLDER / str(len(self._drafts)))

    def publish(self, undo: ExitStack) -> None:
        for path, draft in self._drafts.items():
            target = self._root / path
            _make_folder(target.parent, undo)
            if target.exists():
                earlier = shutil.copy2(target, draft.with_suffix(".earlier"))
                shutil.copymode(target, draft)
                draft.replace(target)
                undo.callback(os.replace, earlier, target)
            else:
                draft.replace(target)
                undo.callback(target.unlink)


@contextmanager
def staged(root: Path) -> Iterator[Staging]:
    """If anything fails or is interrupted, the dataset is left as it was. Only one may be open for a dataset."""
    drafts = root / _DRAFTS_FOLDER
    with ExitStack() as undo:
        _make_folder(root, undo)
        shutil.rmtree(drafts, ignore_errors=True)  # what a killed export left
        drafts.mkdir()
        undo.callback(shutil.rmtree, drafts, ignore_errors=True)
        staging = Staging(root)
        yield staging
        staging.publish(undo)
        undo.pop_all()
    shutil.rmtree(drafts, ignore_errors=True)


def _make_folder(folder: Path, undo: ExitStack) -> None:
    for path in (*reversed(folder.parents), folder):
        if not path.is_dir():
            path.mkdir()
            undo.callback(_remove_if_empty, path)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
