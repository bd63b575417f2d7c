"""What the wizard's pages share."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QProgressBar, QWizardPage

from assr_rig.gui.widgets import Notice, Part, column, label
from assr_rig.gui.work import DEVICES, Worker
from assr_rig.technician.wizard import GUIDANCE, Wizard


class Page(QWizardPage):
    def __init__(self, model: Wizard, step: str, title: str) -> None:
        super().__init__()
        self.model, self._step = model, step
        self._title = f"{list(GUIDANCE).index(step) + 1} of {len(GUIDANCE)}: {title}"
        self.notice, self.bar = Notice(), QProgressBar(maximum=1000, textVisible=False)
        self.bar.hide()
        self.worker = Worker(self, self.notice.say, DEVICES)
        self.worker.progressed.connect(self._show_progress)
        self.worker.busy_changed.connect(self._refresh)

    def lay_out(self, *parts: Part) -> None:
        self.setLayout(column(label(self._title, "title"), label(GUIDANCE[self._step]), *parts, self.bar, self.notice))

    def do(self, job: Callable[[], Any], then: Callable[[Any], object] = lambda result: None) -> None:
        self.notice.say(None)
        self.worker.run(job, then)

    def enter(self) -> None:
        """The page has come into view, from either side."""

    def refresh(self) -> None:
        """Show the model, which no job is changing now."""

    def is_done(self) -> bool:
        return True

    def isComplete(self) -> bool:
        return not self.worker.busy and self.is_done()

    def _show_progress(self, share: float) -> None:
        self.bar.setValue(round(1000 * share))
        self.bar.show()

    def _refresh(self, busy: bool) -> None:
        if not busy:
            self.bar.hide()
            self.refresh()
        self.completeChanged.emit()
