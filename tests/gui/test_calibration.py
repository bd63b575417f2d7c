"""The real wizard against an earphone whose response it is not told."""

import itertools

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWizard

from assr_rig.gui.calibration.dialogs import CalibrationWizard, DailyCheckDialog
from assr_rig.hardware.rig_file import load_rig
from assr_rig.simulation.earphone import Coupler
from assr_rig.stimuli.stimulus import Stimulus
from tests.support.tools import picture, write_virtual_rig, write_yaml

HIDDEN = {
    "left": {100: -6, 400: -1.5, 1100: -3, 2600: 2, 5000: -4, 9000: -11},
    "right": {100: 1, 700: -4, 1800: -1, 3500: 1.5, 9000: -13},
}
RETSPL = {500: 5.5, 1000: 0, 4000: 5.5}
A_WEIGHTING = {
    250: -8.6,
    315: -6.6,
    400: -4.8,
    500: -3.2,
    630: -1.9,
    800: -0.8,
    1000: 0,
    1250: 0.6,
    1600: 1.0,
    2000: 1.2,
}
A_WEIGHTING |= {2500: 1.3, 3150: 1.2, 4000: 1.0, 5000: 0.5, 6300: -0.1, 8000: -1.1}
NOISE = {"kind": "noise", "low_hz": 250, "high_hz": 7000}


@pytest.fixture
def rig(tmp_path):
    norms = [{"carrier": "tone", "frequency_hz": hz, "zero": "9 dB peSPL"} for hz in RETSPL] + [
        {"carrier": "noise", "zero": "6 dBA"}
    ]
    write_yaml(tmp_path / "norms.yaml", source="made up", transducer="er-3a", coupler="ha-2", norms=norms)
    path = write_virtual_rig(tmp_path, audio={"nhl_table": "norms.yaml"}, earphone_db=HIDDEN, delay_ms=4.2)
    (tmp_path / "rig.calibration.yaml").unlink()
    return path


def measured(pressure, unit, carrier):
    spectrum, hz = np.abs(np.fft.rfft(pressure)) ** 2, np.fft.rfftfreq(pressure.size, 1 / 48_000)
    weights = 10 ** (np.interp(np.log(hz + 1), np.log(list(A_WEIGHTING)), list(A_WEIGHTING.values())) / 10)
    spl, pe = 10 * np.log10(np.mean(pressure**2)), 20 * np.log10(np.ptp(pressure) / 8**0.5)
    dba = spl + 10 * np.log10(spectrum @ weights / spectrum.sum())
    nhl = dba - 6 if carrier["kind"] == "noise" else pe - 9
    return {
        "dB SPL": spl,
        "dB peSPL": pe,
        "dBA": dba,
        "dB nHL": nhl,
        "dB HL": spl - RETSPL.get(carrier.get("frequency_hz"), 0),
    }[unit]


def worst_error_db(rig):
    rig_file, coupler, errors = load_rig(rig), Coupler(HIDDEN, 48_000), []
    gate = rig_file.gate(rig_file.load_calibration(), ramp_s=0.01)
    tones = [{"kind": "tone", "frequency_hz": hz} for hz in (*RETSPL, 1230, 3300)]
    sounds = [
        *itertools.product(tones, [None, {"kind": "am", "rate_hz": 85}]),
        (NOISE, None),
        (NOISE | {"spectrum": "pink"}, None),
    ]
    for n, ((carrier, envelope), unit) in enumerate(
        itertools.product(sounds, ["dB SPL", "dB HL", "dBA", "dB peSPL", "dB nHL"])
    ):
        noise = carrier["kind"] == "noise"
        if (
            unit in ("dB HL", "dB nHL")
            and carrier.get("frequency_hz") not in RETSPL
            and not (noise and unit == "dB nHL")
        ):
            continue
        for level_db in (0, 37, 90):
            ear = ("left", "right")[n % 2]
            stimulus = {
                "name": "s",
                "ear": ear,
                "level": f"{level_db} {unit}",
                "carrier": carrier,
                "envelope": envelope,
            }
            gate.render(gate.play([Stimulus.model_validate(stimulus | {"equalise": n % 3 == 0})]) - gate.frame)
            sound = gate.render(2**20 if noise and unit == "dB peSPL" else 48_000)
            errors.append(measured(coupler.pressure(sound, ear), unit, carrier) - level_db)
    print(len(errors), np.abs(errors).max())
    return np.abs(errors).max()


@pytest.mark.parametrize("method", ["meter", "microphone"])
def test_after_the_wizard_every_sound_has_its_level(qtbot, click, rig, method):
    wizard = CalibrationWizard(load_rig(rig))
    qtbot.addWidget(wizard)
    wizard.show()
    setup, ears, response, linearity, timing, review = wizard.pages

    def settle():
        qtbot.waitUntil(lambda: not any(page.worker.busy for page in wizard.pages), timeout=60_000)

    def turn(name, which=QWizard.WizardButton.NextButton):
        settle()
        picture(wizard, f"wizard-{method}-{name}")
        click(wizard.button(which))
        settle()

    def type_readings(page):
        while not page.is_done():
            if not page.reading.isEnabled():
                click(page.play_button)
                settle()
            qtbot.keyClicks(page.reading, page.virtual_meter.text().split()[-3].replace(".", ","))
            picture(wizard, "wizard-typing")
            qtbot.keyClick(page.reading, Qt.Key.Key_Return)
            settle()
            if page.insist_button.isVisible():
                click(page.insist_button)
                settle()

    setup.method.pick(method)
    setup.operator.setText("Zoë <b>李")
    turn("setup")
    assert not wizard.button(QWizard.WizardButton.NextButton).isEnabled()
    for ear in ("left", "right"):
        click(ears.play[ear])
        click(ears.heard[ear])
        settle()
    turn("ears")
    if method == "microphone":
        for button in (response.reference_button, *response.ear_buttons.values()):
            click(button)
            settle()
    type_readings(response)
    turn("response")
    turn("back", QWizard.WizardButton.BackButton)
    turn("response")
    type_readings(linearity)
    turn("linearity")
    click(timing.run_button)
    turn("timing")
    assert 22 < review.table.rowCount() <= 42
    turn("review", QWizard.WizardButton.FinishButton)

    assert wizard.result() == QWizard.DialogCode.Accepted
    assert load_rig(rig).load_calibration().calibration.timing.delay_ms == pytest.approx(4.2, abs=0.15)
    assert "Zoë <b>李" in PdfReader(next(rig.parent.glob("*.pdf"))).pages[0].extract_text()
    assert worst_error_db(rig) < 0.5


def test_equalised_noise_is_flat_at_the_ear(tmp_path):
    rig_file = load_rig(write_virtual_rig(tmp_path))
    calibration = rig_file.stored_calibration()
    tilted = [
        one.model_copy(update={"measured_db_spl": 100 - 20 * (one.frequency_hz > 20)}) for one in calibration.readings
    ]
    rig_file.save_calibration(calibration.model_copy(update={"readings": tuple(tilted)}))
    gate = rig_file.gate(rig_file.load_calibration(), ramp_s=0.01)
    gate.play(
        [
            Stimulus.model_validate(
                {"name": "s", "ear": "left", "level": "60 dB SPL", "carrier": NOISE, "equalise": True}
            )
        ]
    )
    power = (
        np.abs(np.fft.rfft(Coupler({"left": {20: 0, 20_000: -20}}, 48_000).pressure(gate.render(480_000), "left"))) ** 2
    )
    assert 10 * np.log10(power[3000:8000].mean() / power[60_000:65_000].mean()) == pytest.approx(0, abs=0.3)


def test_the_daily_check(qtbot, click, tmp_path):
    dialog = DailyCheckDialog(load_rig(write_virtual_rig(tmp_path)))
    qtbot.addWidget(dialog)
    dialog.show()
    click(dialog.start_button)
    for n in range(6):
        qtbot.waitUntil(lambda n=n: dialog.prompt.text().startswith(str(n + 1)) and not dialog.worker.busy)
        picture(dialog, "daily")
        click(dialog.bad if n == 4 else dialog.good)
    qtbot.waitUntil(lambda: dialog.prompt.text() == "Failed")
    assert "right 1000 Hz" in dialog.notice.text()
