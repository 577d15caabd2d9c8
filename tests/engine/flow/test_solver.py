import numpy as np
import pytest

from scem.engine.flow.settings import MediumSettings
from scem.engine.flow.solver import Solver
from scem.engine.flow.staggered import open_faces, padded
from scem.engine.grid import Grid
from scem.errors import NumericalError

# Ghia, Ghia and Shin (1982), Re = 100: u on the vertical line through the cavity's centre.
GHIA_Y, GHIA_U = np.transpose(
    [
        (0.0547, -0.03717),
        (0.0625, -0.04192),
        (0.0703, -0.04775),
        (0.1016, -0.06434),
        (0.1719, -0.10150),
        (0.2813, -0.15662),
        (0.4531, -0.21090),
        (0.5, -0.20581),
        (0.6172, -0.13641),
        (0.7344, 0.00332),
        (0.8516, 0.23151),
        (0.9531, 0.68717),
        (0.9609, 0.73722),
        (0.9688, 0.78871),
        (0.9766, 0.84123),
    ]
)


def medium(viscosity_m2_s, edges="dirichlet"):
    return MediumSettings(viscosity_m2_s=viscosity_m2_s, error_m_s=0, relaxation_h=None, edges=edges)


def loose_bounds(state):
    return np.array([np.full_like(state.eddy, -np.inf), np.full_like(state.eddy, np.inf)])


def run(solver, state, steps, step_s, bounds=None, base=0.0):
    bounds = loose_bounds(state) if bounds is None else bounds
    frames = np.zeros((steps + 1, *state.eddy.shape), np.float32) + np.float32(base)
    return solver.run(state, frames, lambda _: bounds, step_s)[1].eddy


def centres(grid):
    return (padded(a) for a in np.meshgrid(grid.x_m, grid.y_m))


def divergence(grid, flow):
    u, v = flow.reshape(2, -1, grid.nx + 2)
    return np.diff(u[1:-2, 1:], axis=1) / grid.dx_m + np.diff(v[1:-1, 1:-1], axis=0) / grid.dy_m


def taylor_green_error(cells, steps, viscosity=0.2):
    """One vortex between free-slip coasts, on cells that are not square."""
    dx, dy = np.pi / cells, np.pi / (cells * 3 // 2)
    grid = Grid(-dx, -dy, dx, dy, cells + 2, cells * 3 // 2 + 2)
    fluid = np.pad(np.ones((grid.ny - 2, grid.nx - 2), bool), 1)
    x, y = centres(grid)
    vortex = np.array([np.sin(x - dx / 2) * np.cos(y), -np.cos(x) * np.sin(y - dy / 2)]) * open_faces(
        fluid, False
    )
    solver = Solver(grid, fluid, medium(viscosity), slip=1)
    state = solver.rest()
    state.eddy[:] = vortex
    return abs(run(solver, state, steps, 1 / steps) - vortex * np.exp(-2 * viscosity)).max()


def test_taylor_green_converges_at_second_order_in_space():
    errors = [taylor_green_error(cells, cells**2 // 4) for cells in (8, 16, 32)]
    assert -np.diff(np.log2(errors)) == pytest.approx([2, 2], abs=0.15)


def test_taylor_green_converges_at_first_order_in_time():
    errors = [taylor_green_error(48, steps, viscosity=1.0) for steps in (32, 64, 128)]
    assert -np.diff(np.log2(errors)) == pytest.approx([1, 1], abs=0.15)


def test_lid_driven_cavity_matches_ghia():
    grid = Grid(0.0, 0.0, 1 / 64, 1 / 64, 64, 64)
    solver = Solver(grid, np.ones((64, 64), bool), medium(0.01))
    state = solver.rest()
    # The ghost beyond a held edge stores twice the edge's velocity.
    state.eddy.reshape(2, 67, 66)[0, 65] = 2.0
    flow = run(solver, state, 200, 0.1)
    profile = np.interp(GHIA_Y, grid.y_m, flow.reshape(2, 67, 66)[0, 1:65, 33])
    assert profile == pytest.approx(GHIA_U, abs=0.01)
    assert abs(divergence(grid, flow)).max() < 1e-4


def channel():
    grid = Grid(0.0, 0.0, 1.0, 1.0, 24, 16)
    solver = Solver(grid, np.ones((16, 24), bool), medium(0.1, "open"))
    return grid, solver, solver.rest(), 8 * 26 + 12


def test_a_value_held_exactly_is_kept_and_the_flow_round_it_has_no_divergence():
    grid, solver, state, place = channel()
    bounds = loose_bounds(state)
    bounds[:, 0, place] = 0.4
    flow = run(solver, state, 5, 0.5, bounds)
    assert flow[0, place] == pytest.approx(0.4)
    assert abs(divergence(grid, flow)).max() < 1e-4


def test_a_bounded_value_moves_only_as_far_as_its_bound():
    grid, solver, state, place = channel()
    state.eddy[0, place] = 1.0
    # On square cells, projection halves a lone face's velocity.
    assert run(solver, state, 1, 1e-6)[0, place] == pytest.approx(0.5, abs=0.01)
    for least, expected in ((0.3, 0.5), (0.8, 0.8)):
        bounds = loose_bounds(state)
        bounds[0, 0, place] = least
        flow = run(solver, state, 1, 1e-6, bounds)
        assert flow[0, place] == pytest.approx(expected, abs=0.01)
        assert abs(divergence(grid, flow)).max() < 1e-4


def test_an_eddy_rides_the_base_flow_and_leaves_by_an_open_edge():
    grid = Grid(0.0, 0.0, 1.0, 1.0, 64, 32)
    solver = Solver(grid, np.ones((32, 64), bool), medium(0.01, "open"))
    x, y = centres(grid)
    stream = np.exp(-((x - 16.5) ** 2 + (y - 16.5) ** 2) / 18) / 100
    state = solver.rest()
    state.eddy[:] = [np.roll(stream, -66) - stream, stream - np.roll(stream, -1)]
    energy = (run(solver, state, 5, 4.0, base=[[1], [0]]) ** 2).sum(axis=0)
    assert np.average(x, weights=energy) == pytest.approx(36, abs=0.5)
    assert (run(solver, state, 25, 4.0, base=[[1], [0]]) ** 2).sum() < 1e-3 * (state.eddy**2).sum()


@pytest.mark.parametrize(("slip", "slip_length"), [(0.0, 0.0), (0.5, 0.5)])
def test_slip_sets_where_the_current_along_a_coast_falls_to_zero(slip, slip_length):
    """Steady viscosity against relaxation gives 1 − exp(−d/δ), with δ = √(ντ) = 6 cells."""
    grid = Grid(0.0, -1.0, 1.0, 1.0, 4, 60)
    fluid = np.ones((60, 4), bool)
    fluid[0] = False
    settings = medium(1.0, "open").model_copy(update={"relaxation_h": 0.01})
    solver = Solver(grid, fluid, settings, slip)
    speed = 1 + run(solver, solver.rest(), 300, 1.0, base=[[1e-3], [0]])[0].reshape(-1, 6)[2:61, 3] / 1e-3
    assert speed == pytest.approx(1 - np.exp(-(grid.y_m[1:] + slip_length) / 6), abs=0.01)


@pytest.mark.parametrize("base", [np.nan, 1e9])
def test_a_flow_that_cannot_be_solved_is_an_error(base):
    _, solver, state, _ = channel()
    with pytest.raises(NumericalError):
        run(solver, state, 2, 1.0, base=base)
