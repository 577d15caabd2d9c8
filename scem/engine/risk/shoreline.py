"""Stranded oil and its first arrival, by stretch of coast."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scem.engine.grid import Grid
from scem.engine.oil.particles import STRANDED, Particles
from scem.engine.risk.footprint import trace_m3


class Stretch(NamedTuple):
    """The coast within one cell of a map."""

    x_m: float  # a place in it where oil strands
    y_m: float
    arrival_s: np.ndarray  # by member, after the scenario's start; infinite where none arrives
    volume_m3: np.ndarray  # by member, ashore at the last time


class Shoreline:
    """Takes the members at rising times. Oil that has washed off again still counts as having arrived."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._stretches: dict[int, Stretch] = {}

    def add(self, clouds: Sequence[Particles]) -> None:
        for stretch in self._stretches.values():
            stretch.volume_m3[:] = 0
        for member, cloud in enumerate(clouds):
            ashore = np.flatnonzero((cloud.status == STRANDED) & (cloud.volume_m3 > trace_m3(cloud)))
            ashore = ashore[np.argsort(cloud.stranded_s[ashore], kind="stable")]
            rows, columns = self.grid.cell(cloud.x_m[ashore], cloud.y_m[ashore])
            cells, firsts, place = np.unique(
                rows * self.grid.nx + columns, return_index=True, return_inverse=True
            )
            volumes_m3 = np.bincount(place, cloud.volume_m3[ashore])
            for cell, first, volume_m3 in zip(cells.tolist(), ashore[firsts], volumes_m3, strict=True):
                if cell not in self._stretches:
                    at_m = float(cloud.x_m[first]), float(cloud.y_m[first])
                    self._stretches[cell] = Stretch(
                        *at_m, np.full(len(clouds), np.inf), np.zeros(len(clouds))
                    )
                stretch = self._stretches[cell]
                stretch.arrival_s[member] = min(stretch.arrival_s[member], cloud.stranded_s[first])
                stretch.volume_m3[member] = volume_m3

    def stretches(self) -> list[Stretch]:
        """In order of earliest arrival."""
        return sorted(self._stretches.values(), key=lambda stretch: stretch.arrival_s.min())
