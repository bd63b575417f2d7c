"""A rig together with the transducer table and the calibration that it names."""

from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from assr_rig.calibration.gate import Gate
from assr_rig.calibration.levels import Leveller
from assr_rig.calibration.record import Calibration, Chain, Reading
from assr_rig.calibration.transducer import Reference, Transducer
from assr_rig.errors import InputError, suggest
from assr_rig.files.document import Document
from assr_rig.files.shipped import find, shipped
from assr_rig.files.text import write_text
from assr_rig.files.yaml_tree import to_yaml
from assr_rig.hardware.rig import Rig
from assr_rig.schema import FORMAT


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
    transducer_document: Document

    @property
    def calibration_path(self) -> Path:
        path = self.document.path
        return path.parent / (self.rig.audio.calibration or f"{path.stem}.calibration.yaml")

    @property
    def chain(self) -> Chain:
        settings = self.rig.audio.model_dump(include=set(Chain.model_fields))
        return Chain.model_validate(settings | {"transducer": self.transducer.name})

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
        return CalibrationFile(calibration, document, self.reference(calibration.coupler, document.place("coupler")))

    def reference(self, coupler: str, place: str) -> Reference:
        couplers = {name.lower(): table for name, table in self.transducer.couplers.items()}
        if coupler.lower() not in couplers:
            raise InputError(
                f"{place}: {self.transducer.name} has no reference levels for the coupler '{coupler}'. "
                f"Choose from: {', '.join(couplers)}."
            )
        return couplers[coupler.lower()]

    def gate(self, calibration: CalibrationFile, *, ramp_s: float) -> Gate:
        leveller = Leveller(calibration.calibration, calibration.reference)
        return Gate(leveller, ceiling_db_spl=self.rig.audio.ceiling_db_spl, ramp_s=ramp_s)

    def save_calibration(self, readings: tuple[Reading, ...], coupler: str) -> Path | None:
        """Writes the rig's calibration file. Returns where the one before it was kept."""
        if self.document.path in shipped("rig").values():
            raise InputError(f"{self.document.path}: a shipped rig cannot be calibrated. Calibrate a copy of it.")
        self.reference(coupler, "--coupler")
        if stray := [reading.ear for reading in readings if reading.ear not in self.rig.audio.channels]:
            raise InputError(
                f"{self.document.place('audio', 'channels')}: there are readings for the {stray[0]} ear, which has no "
                f"channel. {suggest('', self.rig.audio.channels)}"
            )
        now = datetime.now().astimezone().replace(microsecond=0)
        new = Calibration(
            format=FORMAT, measured_at=now, valid_for=self.chain, coupler=coupler.lower(), readings=readings
        )
        path, kept = self.calibration_path, None
        try:
            if path.exists():
                names = (f"{path.stem}.until-{now:%Y-%m-%d}-{n}{path.suffix}" for n in count(1))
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
    document = Document.read(find("rig", name))
    rig = document.validate(Rig)
    try:
        path = find("transducer", rig.audio.transducer, beside=document.path.parent)
    except InputError as error:
        raise InputError(f"{document.place('audio', 'transducer')}: {error}") from None
    table = Document.read(path)
    return RigFile(rig, document, table.validate(Transducer), table)
