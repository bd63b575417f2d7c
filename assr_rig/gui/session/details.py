"""The EEG, and the chosen test as its phase, evidence, spectrum and noise."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from assr_rig.cells.responses import DECISION, level_text
from assr_rig.gui.plots import EegPlot, SpectrumPlot
from assr_rig.gui.session.grid import Choice
from assr_rig.gui.session.result_plots import AveragePlot, HistoryPlots, PolarPlot
from assr_rig.gui.widgets import column, label, row
from assr_rig.results.responses import StimulusResponse
from assr_rig.session.snapshot import Snapshot


class Details(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.about = label()
        self.about.setMinimumHeight(2 * self.about.fontMetrics().lineSpacing())
        self.eeg = EegPlot()
        self.average = AveragePlot()
        self.polar = PolarPlot()
        self.history = HistoryPlots()
        self.spectrum = SpectrumPlot()
        layout = column(
            (row((self.eeg, 4), (self.average, 3), (self.spectrum, 3)), 1),
            self.about,
            (row((self.polar, 1), (self.history.evidence, 1), (self.history.noise, 1)), 1),
        )
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)

    def show_choice(self, snapshot: Snapshot, choice: Choice) -> None:
        response = choice.response
        has_responses = not snapshot.results.abr_series
        for part in (self.about, self.polar, self.history.evidence, self.history.noise, self.spectrum):
            part.setVisible(has_responses)
        self.average.setVisible(snapshot.has_trials and has_responses)
        self.average.show_response(response)
        self.polar.show_response(response)
        self.history.show_response(response)
        self.about.setText(_in_words(choice))
        responses = snapshot.results.responses
        channels = list(dict.fromkeys(one.channel for one in responses)) or [""]
        channel = response.channel if response else channels[0]
        self.spectrum.show_spectrum(snapshot, _on_the_spectrum(responses, channel), channels.index(channel), channel)


def _in_words(choice: Choice) -> str:
    response = choice.response
    if response is None:
        return f"{choice.stimulus[:24]}: not tried at this level"
    decision = DECISION.cell(response) if response.decision else "averaging"
    text = f"{choice.stimulus[:24]}, {level_text(response)}, {response.channel[:16]}: {decision}"
    if response.amplitude_nv is not None:
        text += (
            f"\n{response.amplitude_nv:.0f} nV at {response.phase_deg:.0f}°, "
            f"noise {response.noise_nv:.0f} nV after {response.averaged_s:.0f} s"
        )
    return text


def _on_the_spectrum(responses: Sequence[StimulusResponse], channel: str) -> list[StimulusResponse]:
    """For each stimulus of the latest condition: what is playing, or else its longest average."""
    if not responses:
        return []
    latest = (responses[-1].condition, responses[-1].repeat, channel)
    own = [response for response in responses if (response.condition, response.repeat, response.channel) == latest]
    own.sort(key=lambda response: (response.display.live, response.averaged_s))
    last_by_stimulus = {response.stimulus: response for response in own}
    return list(last_by_stimulus.values())
