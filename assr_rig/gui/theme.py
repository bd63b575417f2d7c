"""Light and dark looks, calm enough for a dim booth and large enough to read from a metre away."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from assr_rig.wording import EAR_COLOURS


@dataclass(frozen=True)
class Theme:
    window: str
    panel: str
    ink: str
    faint: str
    line: str
    accent: str
    good: str
    caution: str
    ears: dict[str, str]


THEMES = {
    "light": Theme("#f3f4f6", "#ffffff", "#1b1f24", "#5c6570", "#ccd1d7", "#0f6b72", "#cdeed5", "#fdeab8", EAR_COLOURS),
    "dark": Theme(
        "#16191d", "#20242a", "#e3e6ea", "#9aa3ad", "#3b424b", "#1b858e", "#1e5230", "#5d4710",
        {"right": "#ff7b72", "left": "#6cb2ff", "both": "#c5a3ff"},
    ),
}  # fmt: skip
_current = [THEMES["light"]]


def theme() -> Theme:
    return _current[0]


def apply_theme(name: str) -> None:
    """`light`, `dark`, or anything else for the system's choice."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _current[0] = t = THEMES.get(name) or THEMES["dark" if dark else "light"]
    palette, role = QPalette(QColor(t.panel), QColor(t.window)), QPalette.ColorRole
    for roles, colour in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), t.ink),
        ((role.Base, role.ToolTipBase), t.panel),
        ((role.AlternateBase,), t.window),
        ((role.PlaceholderText,), t.faint),
        ((role.Highlight, role.Accent), t.accent),
        ((role.HighlightedText,), "#ffffff"),
    ):
        for one in roles:
            palette.setColor(one, QColor(colour))
    for one in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, one, QColor(t.faint))
    font = application.font()
    font.setPointSizeF(max(font.pointSizeF(), 10.5))
    application.setStyle("Fusion")
    application.setFont(font)
    application.setPalette(palette)
    application.setStyleSheet(f"""
        QPushButton {{ padding: 6px 14px; border: 1px solid {t.line}; border-radius: 5px; background: {t.panel}; }}
        QPushButton:hover, QPushButton:focus, QPushButton:checked {{ border-color: {t.accent}; }}
        QPushButton:focus {{ border-width: 2px; padding: 5px 13px; }}
        QPushButton[kind="main"] {{ background: {t.accent}; color: white; font-weight: bold; }}
        QPushButton[kind="stop"] {{ background: #b3261e; color: white; font-weight: bold; padding: 10px 22px; }}
        QPushButton[kind="main"]:focus, QPushButton[kind="stop"]:focus {{ border-color: {t.ink}; }}
        QPushButton:disabled {{ background: {t.window}; color: {t.faint}; }}
        QLineEdit, QComboBox, QSpinBox, QDoubleSpinBox {{ min-height: 26px; }}
        QHeaderView::section:horizontal {{ padding: 2px 7px; }}
        QLabel[kind="title"] {{ font-size: 16pt; font-weight: bold; }}
        QLabel[kind="heading"] {{ font-weight: bold; }}
        QLabel[kind="faint"] {{ color: {t.faint}; }}
        QLabel[kind="notice"] {{ background: {t.caution}; padding: 6px 10px; border-radius: 5px; }}
        QLabel[kind="virtual"] {{ background: #6b3fa0; color: white; font-weight: bold; padding: 6px 10px; }}
    """)
