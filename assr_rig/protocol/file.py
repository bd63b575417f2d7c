"""A protocol with the files that it came from."""

from dataclasses import dataclass

from assr_rig.calibration.correction import Correction
from assr_rig.files.document import Document
from assr_rig.protocol.model import Protocol
from assr_rig.protocol.sounds import stored_name
from assr_rig.stimuli.carriers import Wav


@dataclass(frozen=True)
class ProtocolFile:
    protocol: Protocol
    document: Document
    correction_document: Document | None = None

    @property
    def correction(self) -> Correction | None:
        return self.correction_document.validate(Correction) if self.correction_document else None

    @property
    def sounds(self) -> dict[str, bytes]:
        """The sound files that it names, under the names that they have in a session folder."""
        carriers = [stimulus.carrier for condition in self.protocol.conditions for stimulus in condition.stimuli]
        return {
            stored_name(carrier.file): carrier.sound.content
            for carrier in carriers
            if isinstance(carrier, Wav) and carrier.sound
        }
