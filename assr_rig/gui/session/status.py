"""The lines above a session: who is tested, how it stands, and for how long it has run."""

from assr_rig.gui.session.context import Context
from assr_rig.gui.widgets import Line, column, label, row
from assr_rig.session.snapshot import Snapshot
from assr_rig.wording import clock_text, dose_text, minutes_text, status_text

_MOST_STATE_CHARACTERS = 56
"""A condition's name can be any length."""


class Heading:
    def __init__(self) -> None:
        self.patient = Line("title")
        self.title = label(kind="title", wrap=False)
        """How the session stands. A long name gives way to it."""
        self.times = label(kind="subtitle", wrap=False)
        self.facts = Line("faint")
        self.layout = column(row(self.patient, self.title, None, self.times), self.facts)
        self.layout.setSpacing(0)

    def show_snapshot(self, snapshot: Snapshot, context: Context, *, running: bool) -> None:
        results = snapshot.results
        self.patient.say(context.name or context.patient_id or results.subject)
        self.patient.setVisible(not running)  # while it runs, the window's bar names the patient
        state = _state(snapshot, running=running)[:_MOST_STATE_CHARACTERS]
        self.title.setText(state if running else f"· {state}")
        times = minutes_text(results.test_time_s)
        if running:
            times += f" · about {max(round(snapshot.remaining_s / 60), 1)} min left"
        self.times.setText(times)
        facts = []
        if not running and context.started_at:
            patient_id = f"ID {context.patient_id[:24]}" if context.name else ""
            facts += [patient_id, context.age, f"{context.started_at:%Y-%m-%d %H:%M}"]
        facts.append(results.protocol)
        if results.age and results.age.limit_db_hl is not None:
            consent = ", by consent" if results.age.consented else ""
            facts.append(f"Limit {results.age.limit_db_hl:g} dB HL{consent}")
        facts += [f"Noise dose: {dose_text(results.dose_percent)}", clock_text(results.clock)]
        self.facts.say("  ·  ".join(filter(None, facts)))


def _state(snapshot: Snapshot, *, running: bool) -> str:
    results = snapshot.results
    if not running:
        if results.status == "completed" and "incomplete" in results.findings.outcome.values():
            return "ended with the screening incomplete"
        return status_text(results.status, results.thresholds, results.abr_series)
    if snapshot.trouble:
        return "WAITING: no sound"
    return "PAUSED: no sound" if snapshot.paused else snapshot.activity
