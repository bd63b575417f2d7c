"""Commands for other people's recordings."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from assr_rig.cli.common import Json, SampleRate, Stream, Unit, finish, plain_errors, settings_from_flags
from assr_rig.errors import InputError

File = Annotated[
    Path, typer.Argument(help="BrainVision, EDF, BDF, GDF, FIF, EEGLAB, MATLAB, Neuroscan, Nihon Kohden, XDF or text.")
]


def detect(
    file: File,
    rate: Annotated[list[float], typer.Option(metavar="HZ", help="A modulation rate; repeat for more.")],
    channel: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Repeat for more. Default: all EEG.")
    ] = None,
    reference: Annotated[str | None, typer.Option(metavar="NAME", help="Subtracted from each channel.")] = None,
    stop: Annotated[
        str, typer.Option(help="sequential, fixed (one test, on the whole record) or classic.")
    ] = "sequential",
    sample_rate_hz: SampleRate = None,
    unit: Unit = None,
    stream: Stream = None,
    mains_hz: Annotated[
        float | None, typer.Option(metavar="HZ", help="50, 60 or 0. Default: found in the EEG.")
    ] = None,
    start_s: Annotated[float | None, typer.Option(metavar="S", help="Test from here. Default: the start.")] = None,
    end_s: Annotated[float | None, typer.Option(metavar="S", help="Test up to here. Default: the end.")] = None,
    event: Annotated[list[str] | None, typer.Option(metavar="CODE", help="Test trials with this marker.")] = None,
    window: Annotated[
        tuple[float, float] | None, typer.Option(metavar="START_S END_S", help="From each marker.")
    ] = None,
    phase: Annotated[
        Literal["either", "locked", "free"], typer.Option(help="Whether the response's phase is locked to the markers.")
    ] = "either",
    alpha: Annotated[float | None, typer.Option(help="The false alarm rate for each rate. Default: 0.05.")] = None,
    harmonics: Annotated[int | None, typer.Option(help="How many to test as one, the rate included.")] = None,
    combine_channels: Annotated[bool, typer.Option("--combine-channels", help="Test the channels as one.")] = False,
    weighting: Annotated[bool | None, typer.Option(help="Weight each epoch by its noise. Default: on.")] = None,
    noise_bins: Annotated[int | None, typer.Option(help="Neighbouring bins in the F-test. Default: 120.")] = None,
    reject_uv: Annotated[float | None, typer.Option(help="Epochs beyond this are left out. Default: 200.")] = None,
    smallest_response_nv: Annotated[float | None, typer.Option(help="What 'absent' rules out. Default: 30.")] = None,
    as_json: Json = False,
) -> None:
    """Run the live detector on a recording, at exactly these rates."""
    from assr_rig.analysis.detect.marked import MarkedTrials
    from assr_rig.analysis.detect.recording import detect_in
    from assr_rig.cli.progress import progress_bar
    from assr_rig.cli.tables import show_results
    from assr_rig.detection.settings import DetectionSettings
    from assr_rig.recordings.open_recording import open_recording

    with plain_errors(as_json), progress_bar("Testing") as on_progress:
        settings = settings_from_flags(
            DetectionSettings,
            stop=stop,
            alpha=alpha,
            harmonics=harmonics,
            combine_channels=combine_channels,
            weighting=weighting,
            noise_bins=noise_bins,
            reject_uv=reject_uv,
            smallest_response_nv=smallest_response_nv,
        )
        if bool(event) != bool(window):
            raise InputError("--event and --window go together. Give both, as in --event 1 --window 0 3.")
        trials = MarkedTrials(event, *window, phase) if event and window else None
        recording = open_recording(
            file, sample_rate_hz=sample_rate_hz, unit=unit, stream=stream, on_progress=on_progress
        )
        results = detect_in(
            recording,
            rate,
            settings,
            channels=channel or (),
            reference=reference,
            mains_hz=mains_hz,
            trials=trials,
            start_s=start_s,
            end_s=end_s,
            on_progress=on_progress,
        )
    finish(results, as_json, show_results)


def replay(
    file: File,
    name: Annotated[str, typer.Option(help="The stream's name, as a rig's eeg.stream gives it.")] = "Replay",
    loop: Annotated[bool, typer.Option("--loop", help="Start again at the end.")] = False,
    network: Annotated[bool, typer.Option("--network", help="Let other computers find the stream.")] = False,
    sample_rate_hz: SampleRate = None,
    unit: Unit = None,
    stream: Stream = None,
) -> None:
    """Stream a recording over LSL in real time, from when a reader connects."""
    from assr_rig.hardware.lsl import keep_on_this_machine
    from assr_rig.recordings.lsl_player import stream_recording
    from assr_rig.recordings.open_recording import open_recording

    if not network:
        keep_on_this_machine()
    with plain_errors():
        if not name.strip():
            raise InputError("--name is empty. Give the stream a name.")
        recording = open_recording(file, sample_rate_hz=sample_rate_hz, unit=unit, stream=stream)
        ready = f"Stream '{name}' is waiting for a reader: {', '.join(recording.labels)}."
        stream_recording(recording, name, loop=loop, on_ready=lambda: typer.echo(ready, err=True))
