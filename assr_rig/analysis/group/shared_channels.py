"""A group's head map has only the channels that all its subjects have.

People differ more than neighbouring electrodes do, so a mean over other people would draw a hole or a peak.
"""

from dataclasses import replace

from assr_rig.analysis.group.means import cell_keys
from assr_rig.results.table import CHANNEL, PLACE, SUBJECT, Row, Table, grouped


def with_shared_places(table: Table) -> tuple[Table, list[str]]:
    """The others keep their values, but lose their place on the map. Their names are returned too."""
    rows: list[Row] = []
    unshared = []
    for head_rows in grouped(table.rows, [key for key in cell_keys(table) if key != CHANNEL]).values():
        subjects = {row[SUBJECT] for row in head_rows}
        for (channel,), own_rows in grouped(head_rows, [CHANNEL]).items():
            if {row[SUBJECT] for row in own_rows} == subjects:
                rows += own_rows
            else:
                rows += [{column: value for column, value in row.items() if column not in PLACE} for row in own_rows]
                unshared.append(channel)
    return replace(table, rows=rows, keys=[]), list(dict.fromkeys(unshared))
