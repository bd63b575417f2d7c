"""The chosen test in detail: in words, and as its phase, evidence, spectrum and noise."""

from collections.abc import Sequence

from assr_rig.cells import DECISION, level_text
from assr_rig.gui.plots import SpectrumPlot
from assr_rig.gui.session.grid import Choice, threshold_text
from assr_rig.gui.session.result_plots import HistoryPlots, PolarPlot
from assr_rig.gui.widgets import column, label, row
from assr_rig.results.responses import StimulusResponse
from assr_rig.session.snapshot import Snapshot


class Details:
    def __init__(self) -> None:
        self.about = label()
        self.about.setMinimumHeight(2 * self.about.fontMetrics().lineSpacing())
        self.threshold = label()
        """Why the chosen stimulus's threshold is what it is."""
        self.threshold.setMinimumHeight(3 * self.threshold.fontMetrics().lineSpacing())
        self.polar = PolarPlot()
        self.history = HistoryPlots()
        self.spectrum = SpectrumPlot()
        self.layout = column(
            self.about,
            (row((self.polar, 1), (self.history.evidence, 1)), 1),
            (row((self.spectrum, 4), (self.history.noise, 3)), 1),
        )

    def show_spectrum(self, snapshot: Snapshot) -> None:
        self.spectrum.show_spectrum(snapshot, _on_the_spectrum(snapshot.results.responses))

    def show_choice(self, choice: Choice) -> None:
        self.polar.show_response(choice.response)
        self.history.show_response(choice.response)
        self.about.setText(_in_words(choice))
        self.threshold.setText(threshold_text(choice.threshold) if choice.threshold else "")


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


def _on_the_spectrum(responses: Sequence[StimulusResponse]) -> list[StimulusResponse]:
    """For each stimulus of the latest condition, in the first channel: what is playing, or else its longest average."""
    if not responses:
        return []
    latest = (responses[-1].condition, responses[-1].repeat, responses[0].channel)
    own = [response for response in responses if (response.condition, response.repeat, response.channel) == latest]
    own.sort(key=lambda response: (response.display.live, response.averaged_s))
    last_by_stimulus = {response.stimulus: response for response in own}
    return list(last_by_stimulus.values())
