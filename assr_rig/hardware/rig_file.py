"""A rig together with the tables and the calibration that it names."""

import glob
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from assr_rig.calibration.ages import AgeTable
from assr_rig.calibration.gate import Gate
from assr_rig.calibration.levels import Leveller, Output
from assr_rig.calibration.limits import Limits
from assr_rig.calibration.record import Calibration, Chain, Timing
from assr_rig.calibration.routing import Routing
from assr_rig.calibration.transducer import NormTable, Reference, Transducer
from assr_rig.errors import InputError, suggest
from assr_rig.files.document import Document
from assr_rig.files.shipped import find, is_shipped, shipped
from assr_rig.files.text import write_text
from assr_rig.files.yaml_tree import to_yaml
from assr_rig.hardware.box import Box
from assr_rig.hardware.rig import AudioSettings, Rig
from assr_rig.protocol.fitting import AS_WRITTEN, Fitting
from assr_rig.schema import EARS, FORMAT, EarName, Model
from assr_rig.stimuli.stimulus import Stimulus

M = TypeVar("M", bound=Model)
VALID_FOR = timedelta(days=365)
_VIRTUAL_VIBRATORS = "virtual-bone"


@dataclass(frozen=True)
class CalibrationFile:
    calibration: Calibration
    document: Document
    reference: Reference


@dataclass(frozen=True)
class RigFile:
    rig: Rig
    document: Document
    transducer: Transducer
    box: Box | None
    norms: NormTable | None
    texts: dict[str, str]
    """The tables as they were read."""
    masking: "RigFile | None" = None
    bone: "RigFile | None" = None
    """The vibrators beside the earphones. They are read only when asked for, so they never hinder a test by air."""

    def equipped_for(self, stimuli: Sequence[Stimulus]) -> "RigFile":
        """With its bone rig, if it has one and these stimuli need it."""
        if self.bone or not any(stimulus.conduction == "bone" for stimulus in stimuli):
            return self
        return self.with_vibrators()

    def with_vibrators(self) -> "RigFile":
        if self.rig.audio.bone_rig:
            bone = _bone_rig(self, self.rig.audio.bone_rig)
        elif self.rig.virtual and self.transducer.conduction == "air":
            bone = load_rig(shipped("rig")[_VIRTUAL_VIBRATORS])
        else:
            return self
        return replace(self, bone=bone, texts=self.texts | _texts_as("bone", bone))

    @property
    def audio(self) -> AudioSettings:
        """With the masking earphone's channel too."""
        own = self.rig.audio
        return (
            own.model_copy(update={"channels": self.masking.rig.audio.channels | own.channels}) if self.masking else own
        )

    @property
    def vibrator_channels(self) -> dict[EarName, int]:
        return self.bone.rig.audio.channels if self.bone else {}

    @property
    def routing(self) -> Routing:
        at_ear = {ear: self.transducer_at(ear) for ear in self.audio.channels}
        vibrators = dict.fromkeys(self.vibrator_channels, self.bone.transducer) if self.bone else {}
        return Routing(self.transducer, at_ear, vibrators)

    def transducer_at(self, ear: EarName) -> Transducer:
        return self.masking.transducer if self.masking and ear not in self.rig.audio.channels else self.transducer

    def outputs(self, calibration: CalibrationFile) -> dict[EarName, Output]:
        nhl = self.norms or calibration.reference.nhl
        outputs = {
            ear: Output(
                full_scale_db_spl=table,
                retspl_db=calibration.reference.retspl_db,
                bone=self.transducer.conduction == "bone",
                norms=nhl.norms if nhl else (),
                highest_db_hl=self.transducer.highest_db_hl,
            )
            for ear, table in calibration.calibration.full_scale_db_spl().items()
        }
        if self.masking:
            borrowed = self.masking.lent_outputs()
            outputs |= {ear: borrowed[ear] for ear in EARS if ear not in self.rig.audio.channels}
        return outputs

    def lent_outputs(self) -> dict[EarName, Output]:
        """For another rig to play through. They keep this rig's ceilings."""
        audio = self.rig.audio
        return {
            ear: replace(output, ceiling_db_spl=audio.ceiling_db_spl, peak_ceiling_db_spl=audio.peak_ceiling_db_spl)
            for ear, output in self.outputs(self.load_calibration()).items()
            if ear in audio.channels
        }

    @property
    def calibration_path(self) -> Path:
        path = self.document.path
        return path.parent / (self.rig.audio.calibration or f"{path.stem}.calibration.yaml")

    @property
    def daily_log_path(self) -> Path:
        return self.calibration_path.with_name(f"{self.document.path.stem}.daily-checks.jsonl")

    @property
    def chain(self) -> Chain:
        settings = self.rig.audio.model_dump(include=set(Chain.model_fields))
        return Chain.model_validate(settings | {"transducer": self.transducer.name})

    @property
    def timing_chain(self) -> str:
        """What a measured delay depends on, beyond `chain`."""
        rig = self.rig
        by = f"triggers through {self.box.name}" if rig.sync == "triggers" and self.box else rig.sync
        back = rig.eeg.trigger_channel or rig.eeg.marker_stream or "stamps"
        return f"{by} into {back} of {rig.eeg.stream}, at {rig.audio.latency_s:g} s of latency"

    def stored_calibration(self, path: Path | None = None) -> Calibration | None:
        """Whatever is on file, whether or not it is valid for this rig."""
        try:
            return Document.read(path or self.calibration_path).validate(Calibration)
        except InputError:
            return None

    def earlier_calibration(self) -> Calibration | None:
        path = self.calibration_path
        kept = [self.stored_calibration(old) for old in path.parent.glob(f"{glob.escape(path.stem)}.until-*")]
        return max(filter(None, kept), key=lambda one: one.measured_at.astimezone(), default=None)

    def last_daily_check(self) -> tuple[datetime, list[str]] | None:
        """When it was, and what failed."""
        try:
            entry = json.loads(self.daily_log_path.read_text(encoding="utf-8").splitlines()[-1])
            return datetime.fromisoformat(entry["checked_at"]), list(entry["failures"])
        except (OSError, ValueError, LookupError, TypeError):
            return None

    def load_calibration(self) -> CalibrationFile:
        """Refuses a calibration that is missing or was measured on anything else."""
        remedy = f"Run 'assr-rig calibrate --rig {self.document.path}'."
        if not self.calibration_path.is_file():
            raise InputError(
                f"{self.document.place('audio', 'calibration')}: rig '{self.rig.name}' is not calibrated "
                f"({self.calibration_path} does not exist), so it will not play. {remedy}"
            )
        document = Document.read(self.calibration_path)
        calibration = document.validate(Calibration)
        for key, now in self.chain:
            if (then := getattr(calibration.valid_for, key)) != now:
                raise InputError(
                    f"{self.document.place('audio', key)}: {key} is '{now}', but {document.path} was measured with "
                    f"'{then}', so the rig will not play. Change it back, or calibrate again. {remedy}"
                )
        ours = (self.transducer.name.lower(), calibration.coupler.lower())
        if self.norms and (theirs := (self.norms.transducer.lower(), self.norms.coupler.lower())) != ours:
            raise InputError(
                f"{self.document.place('audio', 'nhl_table')}: the norms are for {' in '.join(theirs)}, but the rig is "
                f"calibrated for {' in '.join(ours)}. Use the table that matches, or remove this line."
            )
        return CalibrationFile(calibration, document, self.reference(calibration.coupler, document.place("coupler")))

    def valid_timing(self, calibration: Calibration | None) -> Timing | None:
        same = calibration and calibration.valid_for == self.chain
        timing = calibration.timing if calibration and same else None
        return timing if timing and timing.valid_for == self.timing_chain else None

    def delay_s(self, calibration: Calibration, through: Transducer | None = None) -> float:
        """From a frame's sync mark in the EEG to that frame's arrival at the ear, by default through its own."""
        timing = self.valid_timing(calibration)
        card_ms = timing.delay_ms if timing else 0.0
        measured_tube_ms = self.transducer.tube_delay_ms if timing and timing.acoustic else 0.0
        tube_ms = (through or self.transducer).tube_delay_ms - measured_tube_ms
        return (tube_ms + card_ms) / 1000

    def cautions(self, calibration: Calibration) -> list[str]:
        found = []
        age = datetime.now().astimezone() - calibration.measured_at.astimezone()
        if age > VALID_FOR and not is_shipped(self.document.path):
            found.append(
                f"The calibration of {calibration.measured_at:%Y-%m-%d} is over a year old, and overdue. Repeat it."
            )
        if (daily := self.last_daily_check()) and daily[1] and daily[0] >= calibration.measured_at.astimezone():
            found.append(
                f"The daily check of {daily[0]:%Y-%m-%d} failed: {' '.join(daily[1])} Mend that, and repeat it."
            )
        if calibration.timing and not self.valid_timing(calibration):
            found.append(
                f"The delay was measured with {calibration.timing.valid_for}, which has changed, so phases are not "
                "corrected for it. Run the timing check again."
            )
        return found

    def norm_cautions(self, calibration: CalibrationFile, stimuli: Sequence[Stimulus]) -> list[str]:
        published = calibration.reference.nhl
        is_used = not self.norms and any(stimulus.level.unit == "dB nHL" for stimulus in stimuli)
        if not (published and is_used) or self.rig.virtual:  # the virtual listener was fitted to them
            return []
        return [
            f"0 dB nHL is the published level for the {self.transducer.name} (status: {published.status}), and not one "
            "measured on this rig's listeners. To use the clinic's own, name them as audio.nhl_table."
        ]

    def reference(self, coupler: str, place: str) -> Reference:
        couplers = {name.lower(): table for name, table in self.transducer.couplers.items()}
        if coupler.lower() not in couplers:
            raise InputError(
                f"{place}: {self.transducer.name} has no reference levels for the coupler '{coupler}'. "
                f"Choose from: {', '.join(couplers)}."
            )
        return couplers[coupler.lower()]

    def age_table(self) -> AgeTable:
        try:
            path = find("ages", self.rig.audio.age_table, beside=self.document.path.parent)
        except InputError as error:
            raise InputError(f"{self.document.place('audio', 'age_table')}: {error}") from None
        return Document.read(path).validate(AgeTable)

    def gate(
        self,
        calibration: CalibrationFile,
        *,
        ramp_s: float,
        loud_confirmed: bool = False,
        fitting: Fitting = AS_WRITTEN,
    ) -> Gate:
        audio, record = self.rig.audio, calibration.calibration
        vibrators = self.bone.lent_outputs() if self.bone else None
        leveller = Leveller(record.valid_for.sample_rate_hz, self.outputs(calibration), vibrators)
        dose_percent = min(one.rig.audio.dose_limit_percent for one in (self, self.masking, self.bone) if one)
        limits = Limits(
            ceiling_db_spl=audio.ceiling_db_spl,
            peak_ceiling_db_spl=audio.peak_ceiling_db_spl,
            loud_confirmed=loud_confirmed,
            daily_dose=dose_percent / 100,
            limit_db_hl=fitting.limit_db_hl,
            ear_canal=fitting.ear_canal,
        )
        return Gate(leveller, limits, ramp_s=ramp_s)

    def new_calibration(self, **measured: Any) -> Calibration:
        now = datetime.now().astimezone().replace(microsecond=0)
        return Calibration(format=FORMAT, measured_at=now, valid_for=self.chain, **measured)

    def refuse_if_shipped(self) -> None:
        if is_shipped(self.document.path):
            raise InputError(f"{self.document.path}: a shipped rig cannot be calibrated. Calibrate a copy of it.")

    def save_calibration(self, new: Calibration) -> Path | None:
        """Writes the rig's calibration file. Returns where the one before it was kept."""
        self.refuse_if_shipped()
        if stray := [reading.ear for reading in new.readings if reading.ear not in self.rig.audio.channels]:
            raise InputError(
                f"{self.document.place('audio', 'channels')}: there are readings for the {stray[0]} ear, which has no "
                f"channel. {suggest('', self.rig.audio.channels)}"
            )
        path, kept = self.calibration_path, None
        try:
            if path.exists():
                names = (f"{path.stem}.until-{new.measured_at:%Y-%m-%d}-{n}{path.suffix}" for n in count(1))
                kept = next(old for name in names if not (old := path.with_name(name)).exists())
                kept.write_bytes(path.read_bytes())
            path.parent.mkdir(parents=True, exist_ok=True)
            write_text(path, to_yaml(new.model_dump(mode="json", exclude_none=True)))
        except OSError as error:
            raise InputError(
                f"{path}: cannot be written ({error.strerror}). Keep the rig in your own folder."
            ) from None
        return kept


def load_rig(name: str | Path) -> RigFile:
    return rig_from(Document.read(find("rig", name)))


def rig_from(document: Document) -> RigFile:
    alone = _rig_alone(document)
    if alone.rig.audio.masking_rig is None:
        return alone
    masking = _masking_rig(alone, alone.rig.audio.masking_rig)
    return replace(alone, masking=masking, texts=alone.texts | _texts_as("masking", masking))


def _rig_alone(document: Document) -> RigFile:
    rig, texts = document.validate(Rig), {}

    def table(kind: str, name: str, model: type[M], *keys: str) -> M:
        try:
            path = find(kind, name, beside=document.path.parent)
        except InputError as error:
            raise InputError(f"{document.place(*keys)}: {error}") from None
        read = Document.read(path)
        texts[kind] = read.text
        return read.validate(model)

    transducer = table("transducer", rig.audio.transducer, Transducer, "audio", "transducer")
    box = table("box", rig.triggers.box, Box, "triggers", "box") if rig.triggers else None
    norms = table("norms", rig.audio.nhl_table, NormTable, "audio", "nhl_table") if rig.audio.nhl_table else None
    return RigFile(rig, document, transducer, box, norms, texts)


def _named_rig(rig_file: RigFile, key: str, name: str) -> RigFile:
    document = rig_file.document
    try:
        path = find("rig", name, beside=document.path.parent)
    except InputError as error:
        raise InputError(f"{document.place('audio', key)}: {error}") from None
    return _rig_alone(Document.read(path))


def _same_card(ours: AudioSettings, theirs: AudioSettings) -> bool:
    return all(getattr(ours, key) == getattr(theirs, key) for key in ("device", "host_api", "sample_rate_hz"))


def _masking_rig(rig_file: RigFile, name: str) -> RigFile:
    masking = _named_rig(rig_file, "masking_rig", name)
    ours, theirs = rig_file.rig.audio, masking.rig.audio
    channels = theirs.channels | ours.channels
    if (
        theirs.masking_rig
        or not _same_card(ours, theirs)
        or len(set(channels.values()) - {ours.sync_channel}) != 2
        or len(ours.channels) != 1
    ):
        raise InputError(
            f"{rig_file.document.place('audio', 'masking_rig')}: {masking.document.path} cannot mask for this rig. "
            "Give this rig one ear under channels, and name an earphone rig that has the other ear on another output "
            "of the same sound card."
        )
    return masking


def _bone_rig(rig_file: RigFile, name: str) -> RigFile:
    bone = _named_rig(rig_file, "bone_rig", name)
    ours, theirs = rig_file.audio, bone.rig.audio
    shared = sorted(set(theirs.channels.values()) & {*ours.channels.values(), ours.sync_channel or 0})
    if rig_file.transducer.conduction == "bone":
        fault = f"this rig's own {rig_file.transducer.name} is a vibrator. Put bone_rig in the earphones' rig"
    elif bone.transducer.conduction != "bone":
        fault = f"its {bone.transducer.name} is an earphone. Name a rig with a vibrator, such as the b71"
    elif not _same_card(ours, theirs):
        fault = "it is on another sound card. Give both the same device, host_api and sample_rate_hz"
    elif shared:
        fault = f"both use channel {shared[0]}. Give each vibrator an output of its own"
    else:
        return bone
    raise InputError(
        f"{rig_file.document.place('audio', 'bone_rig')}: {bone.document.path} cannot be this rig's bone rig: {fault}."
    )


def _texts_as(role: str, other: RigFile) -> dict[str, str]:
    """The files of a rig that this one plays through, by their names in a session folder. It must be calibrated."""
    texts = {"rig": other.document.text, "calibration": other.load_calibration().document.text}
    texts |= {kind: text for kind, text in other.texts.items() if kind in ("transducer", "norms")}
    return {f"{role}-{kind}": text for kind, text in texts.items()}
