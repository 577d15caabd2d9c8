"""Where each platform has been and what it read there, thinned for display."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from scem.estimation.log import Batch, Log
from scem.estimation.verdicts import READING_NAMES, VERDICTS, Code

_MOST_REPORTS = 48


class Trail(NamedTuple):
    rows: np.ndarray
    """Of the log, by time."""
    rejected: list[list[str]]
    """For each row, the readings that were not believed."""


def trails(
    log: Log, judged: Mapping[int, tuple[Batch, np.ndarray]], start_s: float, end_s: float
) -> dict[str, Trail]:
    """Each platform's last report in each equal part of a period. `judged` is batches and codes, by step."""
    held = [(batch.rows, codes) for _, (batch, codes) in sorted(judged.items()) if len(batch.rows)]
    if not held:
        return {}
    rows, codes = (np.concatenate(column) for column in zip(*held, strict=True))
    found = {}
    within = (rows["time_s"] >= start_s) & (rows["time_s"] <= end_s)
    for key in np.unique(rows["platform"][within]):
        own = np.flatnonzero(within & (rows["platform"] == key))
        part = (rows["time_s"][own] - start_s) * _MOST_REPORTS // max(end_s - start_s, 1)
        kept = own[np.diff(part, append=np.inf) != 0]
        found[log.names[int(key)]] = Trail(rows[kept], [_rejected(each) for each in codes[kept].tolist()])
    return found


def _rejected(codes: list[int]) -> list[str]:
    """A reading that only gave way to its neighbour is not in doubt."""
    return [
        name
        for name, code in zip(READING_NAMES, codes, strict=True)
        if code not in (Code.ABSENT, Code.THINNED) and VERDICTS[Code(code)].status == "rejected"
    ]
