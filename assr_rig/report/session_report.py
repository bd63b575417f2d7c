"""The printed report of a session. Its first page stands alone."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from assr_rig.analysis.figures.charts import chart
from assr_rig.calibration.record import Calibration
from assr_rig.calibration.review import timing_text
from assr_rig.files.document import Document
from assr_rig.report import strokes
from assr_rig.report.pdf import Pdf
from assr_rig.results.table import Table
from assr_rig.session.analyses import FOLDER, stored_tables
from assr_rig.session.replay import results_of, stored_plan
from assr_rig.storage.session_folder import SessionFolder
from assr_rig.wording import (
    EAR_COLOURS,
    EAR_SYMBOLS,
    THRESHOLD_COLUMNS,
    clock_text,
    dose_text,
    minutes_text,
    note_text,
    response_table,
    table_cells,
    threshold_cells,
)

_FIRST_PAGE_ROWS, _PRINTED_ROWS = 10, 40
_FIRST_PAGE_REMARKS = 4
_LONGEST_REMARK = 260
_MEANING = (
    "Present: the brain follows the sound; noise alone gives this with a chance of {alpha:g} for each stimulus and "
    "level. Absent: a response of {size:g} nV or more is ruled out. Inconclusive: neither, "
    "which says nothing about hearing."
)


def write_report(session: Path, path: Path) -> None:
    folder = SessionFolder.open(session)
    header, results, plan = folder.header, results_of(folder), stored_plan(folder)
    protocol, when = plan.protocol, f"{header.started_at:%Y-%m-%d %H:%M}"
    calibration = Document.read(folder.path / "calibration.yaml").validate(Calibration)
    responses = [one for one in results["responses"] if not one.get("superseded")]
    tables = stored_tables(folder.path / FOLDER)
    simulated = " · SIMULATED" if results.get("simulated") else ""
    pdf = Pdf("Auditory steady-state response report", f"{header.subject[:40]} · {when}{simulated}")
    if simulated:
        pdf.text("VIRTUAL RIG: the listener and every figure here are simulated.", "strong")
    pdf.facts(
        [
            ("Subject", header.subject),
            ("Date, operator", f"{when}, {header.operator or 'operator not named'}"),
            ("Protocol", ": ".join(filter(None, (protocol.name, protocol.title[:120])))),
            ("Session", f"{results['status']} after {minutes_text(results['test_time_s'])}; {_quality(responses)}"),
            (
                "Calibration",
                f"{calibration.measured_at:%Y-%m-%d}, {calibration.valid_for.transducer} in {calibration.coupler}",
            ),
        ]
    )
    meaning = _MEANING.format(alpha=protocol.detection.alpha, size=protocol.detection.smallest_response_nv)
    if "thresholds" in results:
        pdf.figure(audiogram_figure(results["thresholds"], responses))
        pdf.text(strokes.KEY, "cell")
        pdf.table(THRESHOLD_COLUMNS, [threshold_cells(one) for one in results["thresholds"]])
        by = f"the correction table '{plan.correction.name}' ({plan.correction.status})" if plan.correction else ""
        pdf.text(f"Estimates are ASSR thresholds after {by}. {meaning}", "cell")
    elif not responses:
        for table in tables[:1]:
            _add_table(pdf, table)
    else:
        pdf.figure(_amplitude_figure(responses) if not tables else chart(replace(tables[0], drawn=tables[0].drawn[:2])))
        counts = ", ".join(
            f"{sum(one['decision'] == kind for one in responses)} {kind}"
            for kind in ("present", "absent", "inconclusive")
        )
        pdf.text(f"{counts}{f' while recording, in {protocol.eeg.channels[0]}' * protocol.multichannel}.", "strong")
        if len(responses) <= _FIRST_PAGE_ROWS:
            pdf.table(
                *response_table(
                    responses,
                    ("condition", "stimulus", "ear", "level", "channel", "decision", "amplitude_nv", "noise_nv"),
                )
            )
        pdf.text(meaning, "cell")
    remarks = [f"Warning: {text}" for text in results["warnings"]] + [
        note_text(one) for one in results.get("notes", [])
    ]
    pdf.heading("Warnings and notes")
    for text in remarks[:_FIRST_PAGE_REMARKS] or ["None."]:
        pdf.text(text if len(text) <= _LONGEST_REMARK else f"{text[:_LONGEST_REMARK]} ...", "cell")
    if cut := len(remarks) > _FIRST_PAGE_REMARKS or any(len(text) > _LONGEST_REMARK for text in remarks):
        pdf.text(f"All {len(remarks)} are given in full on the next page.", "head")

    pdf.new_page()
    if cut:
        pdf.heading("All warnings and notes")
        for text in remarks:
            pdf.text(text, "cell")
    pdf.heading("Recording and set-up")
    chain = calibration.valid_for
    settings = getattr(protocol, "detection" if protocol.paradigm in ("steady", "threshold") else protocol.paradigm)
    pdf.facts(
        [
            ("EEG", f"{', '.join(protocol.eeg.channels[:20])} of {header.eeg.name}, {header.eeg.sample_rate_hz:g} Hz"),
            ("Quality", _quality(responses)),
            ("Clock", clock_text(results["clock"])),
            ("Noise dose", dose_text(results["dose_percent"])),
            ("Settings", ", ".join(f"{key} {value}" for key, value in settings if value is not None)),
            ("Rig", f"{plan.rig.name}: {chain.device} ({chain.host_api}) at {chain.sample_rate_hz} Hz"),
            ("Calibrated", f"{calibration.measured_at:%Y-%m-%d} by {calibration.operator or 'someone not named'}"),
            ("Instrument", calibration.instrument or "not named"),
            ("Timing", timing_text(calibration.timing)),
            *([("Correction", plan.correction.source.strip())] if plan.correction else []),
            ("Recorded with", f"assr-rig {header.version}, seed {header.seed}, in the folder {folder.path.name}"),
        ]
    )
    for table in tables[0 if responses else 1 :]:
        _add_table(pdf, table)
    if responses:
        pdf.heading("Each response")
        pdf.table(*response_table(results["responses"]))
        pdf.text(
            "* Found near its boundary, so chance has probably raised it. p is for the deciding look alone.", "cell"
        )
    for reason in dict.fromkeys(one["reason"] for one in responses if "epochs" in one.get("reason", "")):
        pdf.text(f"Inconclusive because {reason}.", "cell")
    pdf.save(path)


def _add_table(pdf: Pdf, table: Table) -> None:
    pdf.heading(table.title)
    pdf.figure(chart(replace(table, title="")))
    if not table.curve and len(table.rows) <= _PRINTED_ROWS and len(table.keys) + len(table.measures) <= 13:
        pdf.table(*table_cells(table.rows))
    pdf.text(f"{table.remark} The whole table is analyses/{table.name}.csv in the session's folder.".strip(), "cell")


def _quality(responses: Sequence[Mapping[str, Any]]) -> str:
    measured = [one for one in responses if "noise_nv" in one]
    if not measured:
        return (
            "no EEG"
            if not responses
            else "no noise figure"
            if any(one["averaged_s"] for one in responses)
            else "no usable EEG"
        )
    rejected_s, averaged_s = (sum(one[key] for one in responses) for key in ("rejected_s", "averaged_s"))
    noise_nv = np.median([one["noise_nv"] * (one["averaged_s"] / 60) ** 0.5 for one in measured])
    rejected = rejected_s / (rejected_s + averaged_s)
    return f"{100 * rejected:.0f} % of epochs rejected; noise {noise_nv:.0f} nV after a minute"


def audiogram_figure(thresholds: Sequence[Mapping[str, Any]], responses: Sequence[Mapping[str, Any]]) -> Figure:
    figure = Figure((8.5, 4.3), layout="constrained")
    gram, tried = figure.subplots(1, 2, width_ratios=(1, 1.15))
    for stroke in strokes.strokes(thresholds):
        width, alpha = {"symbol": (1.6, 1), "line": (0.9, 1), "interval": (4, 0.22)}[stroke.kind]
        colour = EAR_COLOURS[stroke.ear]
        gram.plot(
            stroke.octaves,
            stroke.levels_db,
            color=colour,
            lw=width,
            alpha=alpha * (0.4 if stroke.faint else 1),
            solid_capstyle="butt",
        )
    gram.set_xticks(np.log2(strokes.TICKS_HZ), map(str, strokes.TICKS_HZ))
    gram.set(
        xlim=np.log2([200, 10_000]),
        xlabel="Frequency (Hz)",
        title="Estimated audiogram",
        aspect=1 / strokes.DB_PER_OCTAVE,
    )
    names = [one["stimulus"] for one in thresholds]
    for decision, style in {"present": ("o", "black"), "absent": ("_", "black"), "inconclusive": ("o", "none")}.items():
        shown = [one for one in responses if one["decision"] == decision and one["averaged_s"]]
        places = [names.index(one["stimulus"]) for one in shown], [one["level_db"] for one in shown]
        tried.plot(
            *places, style[0], ms=7, mfc=style[1], mec="black", mew=1.6 if decision == "absent" else 0.7, label=decision
        )
    tried.set_xticks(
        range(len(names)),
        [f"{one['ear'][0].upper()}\n{one.get('frequency_hz', 'broad')}" for one in thresholds],
        fontsize=8,
    )
    tried.set(xlim=(-0.6, len(names) - 0.4), title="Levels tried")
    tried.legend(loc="lower center", ncols=3, fontsize=8, handletextpad=0.1, columnspacing=0.8)
    for axes in (gram, tried):
        axes.set(yticks=range(-10, 121, 10), ylim=strokes.LEVELS_DB[::-1], ylabel=f"Level ({thresholds[0]['unit']})")
        axes.grid(color="#dddddd")
        axes.set_axisbelow(True)
    return figure


def _amplitude_figure(responses: Sequence[Mapping[str, Any]]) -> Figure:
    responses = responses[:48]
    figure = Figure((8.5, 3.2), layout="constrained")
    axes = figure.subplots()
    for n, one in enumerate(responses):
        if "amplitude_nv" in one:
            colour, middle = EAR_COLOURS[one["ear"]], one["amplitude_nv"]
            reach = [[middle - one["amplitude_low_nv"]], [one["amplitude_high_nv"] - middle]]
            axes.bar(n, one["noise_nv"], color="#cccccc")
            axes.errorbar(
                n, middle, reach, fmt=EAR_SYMBOLS[one["ear"]], color=colour, mfc="white", ms=8, mew=1.5, lw=0.8
            )
    short = {"present": "+", "absent": "−", "inconclusive": "?"}
    labels = [
        f"{one['ear'][0].upper()} {one.get('carrier_hz', 0):.0f}".removesuffix(" 0")
        + f"\n{one.get('rate_hz', 0):.4g} Hz\n{short[one['decision']]}"
        for one in responses
    ]
    few = len(responses) <= 12
    axes.set_xticks(
        range(len(labels)),
        labels if few else [text.replace("\n", " ") for text in labels],
        fontsize=9 if few else 6,
        rotation=0 if few else 90,
    )
    axes.set(ylabel="Amplitude (nV)", ylim=(0, None), xlim=(-0.7, len(labels) - 0.3))
    axes.set_title(
        "Amplitude with 95 % interval (○ right, × left) and noise (grey); + present, − absent, ? inconclusive",
        fontsize=9,
    )
    return figure
