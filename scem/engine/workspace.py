"""Each thread's working memory for the step, kept between calls because it is large and little used."""

import threading

import numpy as np

from scem.engine.oil.advection import Probes
from scem.engine.oil.batch import BATCH, Batch
from scem.engine.oil.shore import LOAD, load_rows
from scem.engine.sea.column import COLUMN
from scem.engine.sea.lattice import Lattice, Spots
from scem.engine.step import Scratch


class _Workspace(threading.local):
    def __init__(self) -> None:
        self.nodes, self.loads, self.next_stamp = np.zeros(0, COLUMN), np.zeros(0, LOAD), 1
        self.batch, self.spots, self.probes = Batch.empty(), Spots.empty(BATCH), Probes.empty()


_workspace = _Workspace()


def scratch(lattice: Lattice, particles: int, steps: int) -> Scratch:
    """Memory for a run of steps, with stamps that no earlier run on this thread has used."""
    own, nodes, loads = _workspace, int(lattice.nx * lattice.ny), load_rows(particles)
    if len(own.nodes) < nodes:
        own.nodes = np.zeros(nodes, COLUMN)
    if len(own.loads) < loads:
        own.loads = np.zeros(loads, LOAD)
    own.next_stamp += steps
    return Scratch(own.nodes, own.loads[:loads], own.next_stamp - steps, own.batch, own.spots, own.probes)
