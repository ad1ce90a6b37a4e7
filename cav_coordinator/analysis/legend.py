"""A legend under all of a figure's axes."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.figure import Figure


def legend_below(figure: "Figure", handles: Sequence["Artist"], columns: int) -> None:
    """For a constrained layout, in which a blank label keeps the room free.

    Matplotlib does that by itself only from 3.7, and Humble has 3.5 and Jazzy 3.6.
    """
    figure.supxlabel("\n".join(" " * (math.ceil(len(handles) / columns) + 1)))
    figure.legend(handles=handles, loc="lower center", ncol=columns, frameon=False)
