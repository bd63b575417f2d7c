"""How long each rate's test may go on, and the error rate that this comes to."""

import numpy as np

from assr_rig.detection.saved import StatePart
from assr_rig.detection.settings import DetectionSettings
from assr_rig.detection.stop_rules import alpha_spent

_ROUNDING_EPOCHS = 1e-6
"""Keeps a whole number of epochs whole where the division falls just short, as 0.3 / 0.1 does."""


def n_epochs_in(duration_s: float, epoch_s: float) -> int:
    """Whole epochs, and at least one."""
    return max(int(duration_s / epoch_s + _ROUNDING_EPOCHS), 1)


class Allowance:
    def __init__(self, settings: DetectionSettings, epoch_s: float, n_columns: int) -> None:
        self._settings = settings
        self.epoch_s = epoch_s
        self.planned_epochs = n_epochs_in(settings.max_s, epoch_s)
        self.max_epochs = np.full(n_columns, self.planned_epochs)
        self.alphas = np.full(n_columns, settings.alpha)

    def extend(self, column: int, n_seen: int, duration_s: float) -> None:
        """Makes room for this much more after `n_seen` epochs, unless there is room already."""
        n_wanted = n_seen + n_epochs_in(duration_s, self.epoch_s)
        if n_wanted <= self.max_epochs[column]:
            return
        self.max_epochs[column] = n_wanted
        if self._settings.stop == "sequential":
            self.alphas[column] = self._settings.alpha * alpha_spent(n_wanted / self.planned_epochs)
        else:  # the new end is one more test at the full alpha
            self.alphas[column] += self._settings.alpha

    def parts(self, column: int) -> list[StatePart]:
        return [StatePart(self.max_epochs, column), StatePart(self.alphas, column)]
