"""The log of the operator's changes to an ABR's marks, with the software's marks that they stand in place of.

Like session.json it names the staff, so no export reads it.
"""

from pydantic import ValidationError

from assr_rig.errors import InputError
from assr_rig.files.text import read_text, save_text
from assr_rig.results.abr import AbrSeries
from assr_rig.results.base import Result
from assr_rig.results.marks import MarkChange
from assr_rig.schema import FORMAT, Format
from assr_rig.storage.session_folder import SessionFolder

MARKS_FILE = "marks.json"


class MarkLog(Result):
    format: Format = FORMAT
    changes: tuple[MarkChange, ...] = ()
    """Oldest first. None is ever taken out."""
    software: tuple[AbrSeries, ...] = ()
    """As the software marked them, without their traces."""

    @property
    def in_force(self) -> list[MarkChange]:
        """The last change to each mark, unless that went back to the software's."""
        last = {(change.series, change.level_db, change.wave): change for change in self.changes}
        return [change for change in last.values() if change.action != "restore"]


def read_marks(folder: SessionFolder) -> MarkLog:
    """A continued session has those of its earlier part until it is given its own."""
    for part in folder.parts():
        path = part.path / MARKS_FILE
        if path.is_file():
            try:
                return MarkLog.model_validate_json(read_text(path))
            except ValidationError:
                raise InputError(
                    f"{path}: is damaged. Restore it from a copy, or delete it and mark the waves again."
                ) from None
    return MarkLog()


def write_marks(folder: SessionFolder, log: MarkLog) -> None:
    save_text(folder.path / MARKS_FILE, log.model_dump_json(indent=2, exclude_none=True) + "\n")
