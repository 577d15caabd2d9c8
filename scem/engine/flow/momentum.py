"""The momentum equation's terms, for the departure e of the flow from a base flow B."""

import math
from typing import NamedTuple

import numpy as np

from scem.engine.grid import Grid
from scem.kernels import hot, inline

DIFFUSION_TOLERANCE = 1e-4
HALF, ZERO, ONE = np.float32(0.5), np.float32(0), np.float32(1)


class Fluid(NamedTuple):
    """Arrays are float32 `[2, place]`. A face that is not `free` keeps the value that it has."""

    grid: Grid
    viscosity_m2_s: float
    free: np.ndarray
    # The rate at which viscosity and relaxation drain a face, and the part of it that is the coast's drag.
    loss_per_s: np.ndarray
    drag_per_s: np.ndarray


@inline
def _axes(grid: Grid, axis: int) -> tuple[int, int, np.float32, np.float32]:
    """The offsets to the next face along and across a component, and one over their distances."""
    if axis == 0:
        return 1, grid.nx + 2, np.float32(1 / grid.dx_m), np.float32(1 / grid.dy_m)
    return grid.nx + 2, 1, np.float32(1 / grid.dy_m), np.float32(1 / grid.dx_m)


@inline
def _carried(inflow_m_s: np.float32, viscous_m_s: np.float32) -> np.float32:
    """The hybrid scheme's weight on a neighbour: central up to a cell Péclet number of 2, then upwind."""
    return max(max(inflow_m_s, ZERO) - viscous_m_s, HALF * inflow_m_s)


@hot
def advect(fluid: Fluid, base: np.ndarray, eddy: np.ndarray, step_s: float, out: np.ndarray) -> None:
    """A forward Euler step of ∂e/∂t = −((B + e)·∇)e − (e·∇)B − drag·B."""
    dt, first = np.float32(step_s), fluid.grid.nx + 2
    count = eddy.shape[1] - 2 * first
    for axis in range(2):
        along, across, per_along, per_across = _axes(fluid.grid, axis)
        e, b, new = eddy[axis, first:], base[axis, first:], out[axis, first:]
        free, drag = fluid.free[axis, first:], fluid.drag_per_s[axis, first:]
        for k in range(count):
            new[k] = e[k] - dt * drag[k] * b[k]
        for carrier, offset, per_m in ((axis, along, per_along), (1 - axis, across, per_across)):
            viscous = np.float32(fluid.viscosity_m2_s) * per_m
            for side in range(2):
                # Each side of a face's control volume lies between two faces of the carrying component.
                here, there = first + side * offset, first + (2 * side - 1) * offset
                inward = np.float32(0.5 - side)
                e1, e2 = eddy[carrier, here:], eddy[carrier, here - along :]
                b1, b2 = base[carrier, here:], base[carrier, here - along :]
                e_next, b_next = eddy[axis, there:], base[axis, there:]
                for k in range(count):
                    eddy_inflow = inward * (e1[k] + e2[k])
                    inflow = eddy_inflow + inward * (b1[k] + b2[k])
                    gain = _carried(inflow, viscous) * (e_next[k] - e[k]) + HALF * eddy_inflow * (
                        b_next[k] - b[k]
                    )
                    new[k] += dt * per_m * free[k] * gain


@hot
def diffuse(fluid: Fluid, source: np.ndarray, step_s: float, eddy: np.ndarray, spare: np.ndarray) -> None:
    """A backward Euler step of viscosity and relaxation, by Jacobi sweeps from the last `eddy`."""
    dt, first = np.float32(step_s), fluid.grid.nx + 2
    count = eddy.shape[1] - 2 * first
    number = fluid.viscosity_m2_s * step_s * 2 * (fluid.grid.dx_m**-2 + fluid.grid.dy_m**-2)
    sweeps = math.ceil(math.log(DIFFUSION_TOLERANCE) / math.log(max(number / (1 + number), 1e-30)))
    for axis in range(2):
        along, across, per_along, per_across = _axes(fluid.grid, axis)
        near = np.float32(fluid.viscosity_m2_s) * dt * per_along * per_along
        beside = np.float32(fluid.viscosity_m2_s) * dt * per_across * per_across
        e, new, known = eddy[axis], spare[axis, first:], source[axis, first:]
        behind, ahead, right, left = (
            e[first - along :],
            e[first + along :],
            e[first - across :],
            e[first + across :],
        )
        free, loss, own = fluid.free[axis, first:], fluid.loss_per_s[axis, first:], e[first:]
        for _ in range(sweeps):
            for k in range(count):
                gain = near * (behind[k] + ahead[k]) + beside * (right[k] + left[k])
                new[k] = (known[k] + free[k] * gain) / (ONE + dt * loss[k])
            for k in range(count):
                own[k] = new[k]


@hot
def crossings_per_s(fluid: Fluid, base: np.ndarray, eddy: np.ndarray) -> float:
    """The greatest |u|/δx + |v|/δy, which is the Courant number of a one-second step."""
    _, _, per_dx, per_dy = _axes(fluid.grid, 0)
    fastest = ZERO
    for k in range(eddy.shape[1]):
        east = abs(base[0, k] + eddy[0, k]) * fluid.free[0, k] * per_dx
        fastest = max(fastest, east + abs(base[1, k] + eddy[1, k]) * fluid.free[1, k] * per_dy)
    return float(fastest)
