"""The printed report of a session. Its first page stands alone."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from assr_rig import cells
from assr_rig.analysis.figures.charts import chart
from assr_rig.calibration.review import timing_text
from assr_rig.paradigms.paradigm import paradigm_of
from assr_rig.report import strokes
from assr_rig.report.figures import amplitude_figure, audiogram_figure
from assr_rig.report.levels import level_marks
from assr_rig.report.pdf import Pdf
from assr_rig.results.responses import StimulusResponse
from assr_rig.results.table import Table
from assr_rig.session.plan import stored_plan, tested_calibration
from assr_rig.session.replay import results_of
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.storage.tables import stored_tables
from assr_rig.wording import (
    clock_text,
    dose_text,
    minutes_text,
    note_text,
    status_text,
    threshold_caveats,
    threshold_reasons,
)

# These are what fits: on the first page, and then on a page of an analysis.
_FIRST_PAGE_ROWS = 10
_FIRST_PAGE_REMARKS = 4
_LONGEST_REMARK = 260
_PRINTED_ROWS = 40
_PRINTED_COLUMNS = 13

_FIRST_PAGE_COLUMNS = (
    cells.CONDITION,
    cells.STIMULUS,
    cells.EAR,
    cells.LEVEL,
    cells.CHANNEL,
    cells.DECISION,
    cells.AMPLITUDE,
    cells.NOISE,
)


def write_report(session: Path, path: Path) -> None:
    _Report(SessionFolder.open(session)).write(path)


class _Report:
    def __init__(self, folder: SessionFolder) -> None:
        self._folder = folder
        self._results = results_of(folder)
        self._responses = self._results.current_responses
        self._plan = stored_plan(folder)
        self._calibration = tested_calibration(folder.path, self._plan)
        self._tables = stored_tables(folder.analyses_path)
        self._when = f"{folder.header.started_at:%Y-%m-%d %H:%M}"
        running_head = f"{folder.header.subject[:40]} · {self._when}"
        if self._results.simulated:
            running_head += " · SIMULATED"
        self._pdf = Pdf("Auditory steady-state response report", running_head)

    def write(self, path: Path) -> None:
        self._add_summary()
        if self._results.thresholds:
            self._add_audiogram()
        elif self._responses:
            self._add_decisions()
        elif self._tables:
            self._add_table(self._tables[0])
        self._add_remarks_and_turn_page()
        if reasons := threshold_reasons(self._results.thresholds):
            self._pdf.heading("What each threshold rests on")
            self._pdf.facts(reasons)
        self._add_set_up()
        for table in self._tables if self._responses else self._tables[1:]:
            self._add_table(table)
        if self._responses:
            self._add_each_response()
        self._pdf.save(path)

    def _add_summary(self) -> None:
        header = self._folder.header
        results = self._results
        protocol = self._plan.protocol
        calibration = self._calibration
        if results.simulated:
            self._pdf.text("VIRTUAL RIG: the listener and every figure here are simulated.", "strong")
        status = status_text(results.status, results.thresholds)
        chain = f"{calibration.valid_for.transducer} in {calibration.coupler}"
        self._pdf.facts(
            [
                ("Subject", header.subject),
                ("Date, operator", f"{self._when}, {header.operator or 'operator not named'}"),
                ("Protocol", f"{protocol.name}: {protocol.title[:120]}" if protocol.title else protocol.name),
                ("Session", f"{status} after {minutes_text(results.test_time_s)}; {_quality(self._responses)}"),
                ("Calibration", f"{calibration.measured_at:%Y-%m-%d}, {chain}"),
            ]
        )

    @property
    def _meaning(self) -> str:
        detection = self._plan.protocol.detection
        exception = paradigm_of(self._plan.protocol).absent_exception
        return (
            f"Present: the brain follows the sound; noise alone gives this with a chance of {detection.alpha:g} for "
            f"each stimulus and level. Absent: a response of {detection.smallest_response_nv:g} nV or more is ruled "
            f"out{exception}. Inconclusive: neither, which says nothing about hearing."
        )

    def _add_audiogram(self) -> None:
        thresholds = self._results.thresholds
        correction = self._plan.correction
        self._pdf.figure(audiogram_figure(thresholds, self._responses))
        self._pdf.text(strokes.KEY, "cell")
        self._pdf.table(*cells.threshold_table(thresholds))
        for caveat in threshold_caveats(thresholds):
            self._pdf.text(caveat, "strong")
        corrected_by = f"the correction table '{correction.name}' ({correction.status})" if correction else ""
        self._pdf.text(f"Estimates are ASSR thresholds after {corrected_by}. {self._meaning}", "cell")

    def _add_decisions(self) -> None:
        protocol = self._plan.protocol
        if self._tables:
            self._pdf.figure(chart(replace(self._tables[0], drawn=self._tables[0].drawn[:2])))
        else:
            self._pdf.figure(amplitude_figure(self._responses))
        tests = list(self._responses)
        if protocol.detection.combine_channels:  # its channels share one test
            tests = [test for mark in level_marks(self._responses, ()) for test in mark.tests]
        decisions = [test.decision for test in tests]
        counts = ", ".join(f"{decisions.count(kind)} {kind}" for kind in ("present", "absent", "inconclusive"))
        if protocol.multichannel:
            counts += f" while recording, in {protocol.eeg.channels[0]}"
        self._pdf.text(f"{counts}.", "strong")
        if len(self._responses) <= _FIRST_PAGE_ROWS:
            self._pdf.table(*cells.response_table(self._responses, _FIRST_PAGE_COLUMNS))
        self._pdf.text(self._meaning, "cell")

    def _add_remarks_and_turn_page(self) -> None:
        pdf = self._pdf
        remarks = [f"Warning: {warning}" for warning in self._results.warnings]
        remarks += [note_text(note) for note in self._results.notes]
        shortened = [_shortened(remark) for remark in remarks[:_FIRST_PAGE_REMARKS]]
        pdf.heading("Warnings and notes")
        for remark in shortened or ["None."]:
            pdf.text(remark, "cell")
        if shortened == remarks:
            pdf.new_page()
            return
        pdf.text(f"All {len(remarks)} are given in full on the next page.", "head")
        pdf.new_page()
        pdf.heading("All warnings and notes")
        for remark in remarks:
            pdf.text(remark, "cell")

    def _add_set_up(self) -> None:
        header = self._folder.header
        plan = self._plan
        calibration = self._calibration
        chain = calibration.valid_for
        channels = ", ".join(plan.protocol.eeg.channels[:20])
        settings = paradigm_of(plan.protocol).reported_settings
        facts = [
            ("EEG", f"{channels} of {header.eeg.name}, {header.eeg.sample_rate_hz:g} Hz"),
            ("Quality", _quality(self._responses)),
            ("Clock", clock_text(self._results.clock)),
            ("Noise dose", dose_text(self._results.dose_percent)),
            ("Settings", ", ".join(f"{key} {value}" for key, value in settings if value is not None)),
            ("Rig", f"{plan.rig.name}: {chain.device} ({chain.host_api}) at {chain.sample_rate_hz} Hz"),
            ("Calibrated", f"{calibration.measured_at:%Y-%m-%d} by {calibration.operator or 'someone not named'}"),
            ("Instrument", calibration.instrument or "not named"),
            ("Timing", timing_text(calibration.timing)),
        ]
        if plan.correction:
            facts.append(("Correction", plan.correction.source.strip()))
        software = f"assr-rig {header.version}, seed {header.seed}, in the folder {self._folder.path.name}"
        facts.append(("Recorded with", software))
        self._pdf.heading("Recording and set-up")
        self._pdf.facts(facts)

    def _add_table(self, table: Table) -> None:
        pdf = self._pdf
        pdf.heading(table.title)
        pdf.figure(chart(replace(table, title="")))
        fits = len(table.rows) <= _PRINTED_ROWS and len(table.keys) + len(table.measures) <= _PRINTED_COLUMNS
        if fits and not table.curve:
            pdf.table(*cells.table_cells(table.rows))
        where = f"The whole table is analyses/{table.name}.csv in the session's folder."
        pdf.text(f"{table.remark} {where}".strip(), "cell")

    def _add_each_response(self) -> None:
        pdf = self._pdf
        pdf.heading("Each response")
        pdf.table(*cells.response_table(self._results.responses))
        pdf.text(
            "* Found near its boundary, so chance has probably raised it. p is for the deciding look alone.", "cell"
        )
        for reason in dict.fromkeys(response.reason for response in self._responses if response.spoilt_by_flaws):
            pdf.text(f"Inconclusive because {reason}.", "cell")


def _shortened(remark: str) -> str:
    return remark if len(remark) <= _LONGEST_REMARK else f"{remark[:_LONGEST_REMARK]} ..."


def _quality(responses: Sequence[StimulusResponse]) -> str:
    if not responses:
        return "no EEG"
    averaged_s = sum(response.averaged_s for response in responses)
    rejected_s = sum(response.rejected_s for response in responses)
    noises_after_a_minute_nv = [
        response.noise_nv * (response.averaged_s / 60) ** 0.5 for response in responses if response.noise_nv is not None
    ]
    if not noises_after_a_minute_nv:
        return "no noise figure" if averaged_s else "no usable EEG"
    rejected_percent = 100 * (rejected_s / (rejected_s + averaged_s))
    noise_nv = np.median(noises_after_a_minute_nv)
    return f"{rejected_percent:.0f} % of epochs rejected; noise {noise_nv:.0f} nV after a minute"
