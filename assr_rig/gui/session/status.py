"""The lines above and below a session's plots: how it stands, and its warnings and notes."""

from PySide6.QtWidgets import QListWidget

from assr_rig.gui.widgets import label, row
from assr_rig.session.snapshot import Snapshot
from assr_rig.wording import clock_text, dose_text, minutes_text, note_text, status_text, threshold_caveats

_NAMED_ELECTRODES = 3
_REMARK_LINES = 3
_CHARACTERS_PER_LINE = 160
"""In the smallest window."""


class Heading:
    def __init__(self) -> None:
        self.title = label(kind="title", wrap=False)
        self.times = label(kind="title", wrap=False)
        self.health = label(kind="faint")
        self.top_row = row(self.title, None, self.times)

    def show_snapshot(self, snapshot: Snapshot, *, running: bool) -> None:
        results = snapshot.results
        state = snapshot.activity if running else status_text(results.status, results.thresholds)
        if running and snapshot.trouble:
            state = "WAITING: no sound"
        elif running and snapshot.paused:
            state = "PAUSED: no sound"
        self.title.setText(f"{results.subject[:28]} · {state[:48]}")
        times = minutes_text(results.test_time_s)
        if running:
            times += f" · about {max(round(snapshot.remaining_s / 60), 1)} min left"
        self.times.setText(times)
        facts = [results.protocol, clock_text(results.clock), f"Noise dose: {dose_text(results.dose_percent)}"]
        troubled = [f"{electrode.label} {electrode.state}" for electrode in snapshot.electrodes if not electrode.good]
        if running and troubled:
            facts.append(f"✗ {', '.join(troubled[:_NAMED_ELECTRODES])}")
        self.health.setText("  ·  ".join(facts))


class Remarks(QListWidget):
    """The latest first."""

    def __init__(self) -> None:
        super().__init__()
        self.setWordWrap(True)

    def show_snapshot(self, snapshot: Snapshot, *, running: bool) -> None:
        remarks = [snapshot.trouble] if snapshot.trouble else []
        if not running and (caveats := threshold_caveats(snapshot.results.thresholds)):
            remarks.append(" ".join(caveats))
        remarks += [f"Warning: {warning}" for warning in reversed(snapshot.results.warnings)]
        remarks += [note_text(note) for note in reversed(snapshot.results.notes)]
        if remarks != [self.item(number).text() for number in range(self.count())]:
            self.clear()
            self.addItems(remarks)
            n_lines = sum(1 + len(text) // _CHARACTERS_PER_LINE for text in remarks)
            self.setFixedHeight(min(n_lines, _REMARK_LINES) * self.fontMetrics().lineSpacing() + 10)
        self.setVisible(bool(remarks))
