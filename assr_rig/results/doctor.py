"""The results of `doctor`."""

from pydantic import computed_field

from assr_rig.results.base import Result
from assr_rig.results.plugins import PluginParts
from assr_rig.schema import FORMAT


class ListedCard(Result):
    device: str
    host_api: str
    outputs: int
    inputs: int


class ListedStream(Result):
    name: str
    type: str
    channels: int
    sample_rate_hz: float
    host: str
    source_id: str


class ListedPort(Result):
    port: str
    description: str


class LinkCheck(Result):
    name: str
    ok: bool
    detail: str


class Examination(Result):
    format: int = FORMAT
    warnings: tuple[str, ...]
    sound_cards: tuple[ListedCard, ...]
    streams: tuple[ListedStream, ...]
    ports: tuple[ListedPort, ...]
    checks: tuple[LinkCheck, ...]
    plugins: tuple[PluginParts, ...] = ()

    @computed_field  # type: ignore[prop-decorator]
    @property
    def ok(self) -> bool:
        return all(check.ok for check in self.checks)
