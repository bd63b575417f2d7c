"""What the window remembers between launches."""

from pathlib import Path

from PySide6.QtCore import QSettings

from assr_rig.files.user import home, sessions_folder


class Settings(QSettings):
    def __init__(self) -> None:
        super().__init__(str(home() / "settings.ini"), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        return str(self.value(key, default, str))

    @property
    def out(self) -> Path:
        return Path(self.text("sessions") or sessions_folder())
