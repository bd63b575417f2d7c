"""What all figures share."""

from matplotlib.figure import Figure

_WIDTH_IN = 8.5
"""About the width of a printed page."""


def new_figure(height_in: float) -> Figure:
    return Figure((_WIDTH_IN, height_in), layout="constrained")
