"""A text editor with line numbers, which marks the lines that have problems."""

from PySide6.QtCore import QEvent, QObject, QRect, Qt
from PySide6.QtGui import QColor, QFont, QKeyEvent, QPainter, QResizeEvent, QTextCursor, QTextFormat
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit, QWidget

from assr_rig.gui.theme import theme


class CodeEdit(QPlainTextEdit):
    def __init__(self) -> None:
        super().__init__()
        font = QFont("monospace")
        font.setStyleHint(QFont.StyleHint.Monospace)
        font.setPointSizeF(10)
        self.setFont(font)
        self.setTabChangesFocus(True)  # YAML has no tabs
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.marked: set[int] = set()
        self._gutter, self._width = QWidget(self), self.fontMetrics().horizontalAdvance("!0000 ")
        self._gutter.installEventFilter(self)
        self.setViewportMargins(self._width, 0, 0, 0)
        self.updateRequest.connect(lambda: self._gutter.update())

    def mark(self, lines: set[int]) -> None:
        self.marked, selections = lines, []
        for line in lines:
            selection = QTextEdit.ExtraSelection()
            selection.cursor = QTextCursor(self.document().findBlockByNumber(line - 1))
            selection.format.setBackground(QColor(theme().caution))
            selection.format.setProperty(QTextFormat.Property.FullWidthSelection, True)
            selections.append(selection)
        self.setExtraSelections(selections)
        self._gutter.update()

    def go_to(self, line: int) -> None:
        self.setTextCursor(QTextCursor(self.document().findBlockByNumber(line - 1)))
        self.centerCursor()
        self.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        line = self.textCursor().block().text()
        super().keyPressEvent(event)
        if event.key() == Qt.Key.Key_Return:
            self.insertPlainText(" " * (len(line) - len(line.lstrip(" -"))))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        inside = self.contentsRect()
        self._gutter.setGeometry(inside.left(), inside.top(), self._width, inside.height())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.Paint or watched is not self._gutter:
            return super().eventFilter(watched, event)
        block = self.firstVisibleBlock()
        with QPainter(self._gutter) as painter:
            painter.fillRect(self._gutter.rect(), QColor(theme().window))
            painter.setPen(QColor(theme().faint))
            while (
                block.isValid()
                and (top := self.blockBoundingGeometry(block).translated(self.contentOffset()).top()) < self.height()
            ):
                line = block.blockNumber() + 1
                place = QRect(0, round(top), self._width - 6, self.fontMetrics().height())
                painter.drawText(place, Qt.AlignmentFlag.AlignRight, f"{'!' * (line in self.marked)}{line}")
                block = block.next()
        return True
