"""Before a visit's report is saved: the degree and type in the clinician's words, the scale, and the heading."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QFormLayout, QPlainTextEdit, QWidget

from assr_rig.audiometry.scales import SCALES
from assr_rig.errors import InputError
from assr_rig.files.clinic import Clinic, read_clinic, write_clinic
from assr_rig.files.text import safe_name
from assr_rig.gui.dialog import Dialog
from assr_rig.gui.settings import Settings
from assr_rig.gui.widgets import Line, Notice, Picker, button, field, label, row
from assr_rig.gui.work import DRAWING
from assr_rig.results.visit import Visit
from assr_rig.storage.interpretation import (
    Interpretation,
    read_interpretation,
    stored_interpretation,
    write_interpretation,
)

_OUTDATED = "What was written earlier was for other results or marks. Saving replaces it with what stands here."


@dataclass(frozen=True)
class _Stored:
    suggestions: dict[str, str]
    """By the name of the scale."""
    interpretation: Interpretation
    is_outdated: bool
    clinic: Clinic


class ReportDialog(Dialog):
    """`acted` gives the path of the saved report."""

    def __init__(self, visit: Visit, parent: QWidget) -> None:
        super().__init__(parent, "Report of this visit", "&Save the PDF ...")
        self._visit = visit
        self._settings = Settings()
        self._stored: _Stored | None = None
        self._suggested = ""
        self.save_button = self.yes_button
        self.save_button.setEnabled(False)
        self.scale = Picker()
        self.scale.offer(SCALES, visit.scale, lambda name: f"{name}: {SCALES[name].title}")
        self.scale.setEnabled(bool(visit.thresholds))
        self.text = _text_box(n_lines=10)
        self.whose = label(kind="faint")
        self.whose.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.restore_button = button("&Use the suggestion", lambda: self.text.setPlainText(self._suggested))
        self.outdated = Notice()
        self.signer = field(hint="Who will sign")
        self.clinic_name = field(hint="At the head of every report")
        self.clinic_address = _text_box(n_lines=2)
        self._lay_out_form()
        self.scale.currentIndexChanged.connect(self._suggest)
        self.text.textChanged.connect(self._say_whose)
        self.worker.run(partial(_read_stored, visit), self._show_stored)

    def _lay_out_form(self) -> None:
        patient = self._visit.patient
        who = Line("faint")
        facts = (str(self._visit.day), patient.age_text(self._visit.day), patient.id, patient.name)
        who.say("  ·  ".join(filter(None, facts)))
        form = QFormLayout()
        form.addRow("Sca&le", self.scale)
        form.addRow("&Degree and type", self.text)
        form.addRow("", row((self.whose, 1), self.restore_button))
        form.addRow("Cl&inician", self.signer)
        form.addRow("&Clinic", self.clinic_name)
        form.addRow("&Address", self.clinic_address)
        self.lay_out(who, form, self.outdated)

    def _show_stored(self, stored: _Stored) -> None:
        self._stored = stored
        if stored.interpretation.scale in SCALES:
            self.scale.pick(stored.interpretation.scale)
        self._suggest()
        if stored.interpretation.text:
            self.text.setPlainText(stored.interpretation.text)
        self.signer.setText(stored.interpretation.signer)
        self.clinic_name.setText(stored.clinic.name)
        self.clinic_address.setPlainText(stored.clinic.address)
        self.outdated.say(_OUTDATED if stored.is_outdated else None)
        self.save_button.setEnabled(True)
        self.fit()

    @property
    def _own_text(self) -> str:
        """Empty while it is still the suggestion, which must not be printed as the clinician's."""
        text = self.text.toPlainText().strip()
        return "" if text.split() == self._suggested.split() else text

    def _suggest(self) -> None:
        """Another scale changes the suggestion, and never what the clinician wrote."""
        if self._stored is None:
            return
        is_edited = bool(self._own_text)
        self._suggested = self._stored.suggestions[self.scale.value]
        if not is_edited:
            self.text.setPlainText(self._suggested)
        self._say_whose()

    def _say_whose(self) -> None:
        is_edited = bool(self._own_text)
        self.restore_button.setEnabled(is_edited)
        if is_edited:
            self.whose.setText("Printed as your words. Check that they fit the scale.")
        else:
            self.whose.setText("Printed as the software's suggestion, unless you edit it.")

    def agree(self) -> None:
        start = Path(self._settings.text("folder") or Path.home()) / report_name(self._visit)
        chosen, _ = QFileDialog.getSaveFileName(self, "Save the report", str(start), "*.pdf")
        if not chosen:
            return
        self._settings.setValue("folder", str(Path(chosen).parent))
        interpretation = Interpretation(self._own_text, self.scale.value, self.signer.text())
        clinic = Clinic(self.clinic_name.text().strip(), self.clinic_address.toPlainText().strip())
        self.act(partial(_save, self._visit, interpretation, clinic, Path(chosen)))


def report_name(visit: Visit) -> str:
    """Where the register has no name, or the ID holds a part of it, the ID may be the name and is left out."""
    patient = visit.patient
    words = patient.name.casefold().replace(",", " ").split()
    is_code = bool(words) and not any(word in patient.id.casefold() for word in words)
    when = f"{visit.sessions[-1].started_at.astimezone():%Y-%m-%dT%H%M}" if visit.sessions else str(visit.day)
    return f"report-{safe_name(patient.id)}-{when}.pdf" if is_code else f"report-{when}.pdf"


def _text_box(*, n_lines: int) -> QPlainTextEdit:
    box = QPlainTextEdit(tabChangesFocus=True)
    box.setProperty("kind", "field")
    box.setFixedHeight(n_lines * box.fontMetrics().lineSpacing() + 18)
    return box


def _read_stored(visit: Visit) -> _Stored:
    from assr_rig.workflows.visit import visit_of

    if not visit.sessions:
        raise InputError("This visit has no session with results. Run 'assr-rig analyze' on its sessions first.")
    suggestions = {}
    for scale in SCALES:
        ears = visit_of(visit.sessions[-1].path, scale).ears
        suggestions[scale] = "\n".join(f"{summary.ear.capitalize()} ear: {summary.text}" for summary in ears)
    written = stored_interpretation(visit)
    is_outdated = bool(written and written.text and not written.covers(visit))
    return _Stored(suggestions, read_interpretation(visit) or Interpretation(), is_outdated, read_clinic())


def _save(visit: Visit, interpretation: Interpretation, clinic: Clinic, path: Path) -> Path:
    """Only what has changed is written, so that a folder which cannot be written still gives a report."""
    from assr_rig.report.session_report import write_report

    if clinic != read_clinic():
        write_clinic(clinic)
    written = stored_interpretation(visit)
    is_outdated = written is not None and not written.covers(visit)
    if is_outdated or interpretation != (read_interpretation(visit) or Interpretation(scale=visit.scale)):
        write_interpretation(visit, interpretation)
    tested = [session for session in visit.sessions if session.results.is_hearing_test]
    with DRAWING:
        notices = write_report((tested or visit.sessions)[-1].path, path)
    if notices:
        raise InputError("The report is saved, but is not as you typed it.", *notices)
    return path
