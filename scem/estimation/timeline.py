"""Runs members on from a step, through errors that wander as the filter says they may."""

import threading
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from scem.engine.correction import Correction
from scem.engine.ensemble import Member, advance_members
from scem.engine.oil.particles import Particles
from scem.estimation.filter.layout import CONTROLS, DAY_S, PARTNER_OF
from scem.estimation.filter.sizes import Sizes
from scem.estimation.modes.basis import NestKey
from scem.estimation.sensors.waves import SeaState
from scem.estimation.world import World

BLOCK_STEPS = 24
DOUBT_EVERY_S = 7200.0
RECENT_SNAPSHOTS = 4
DAILY_SNAPSHOTS_UP_TO = 200_000  # particles in all. Past this, only the last two days' are kept.


class Errors(NamedTuple):
    """The members' errors at a step."""

    step: int
    states: np.ndarray
    """`[rhythm state, member]`."""
    sizes: Sizes | None
    """None for no further noise."""
    nest: NestKey | None
    sea: SeaState


def paired_normals(seed: Sequence[int], rows: int, members: int) -> np.ndarray:
    """Standard normals in opposite pairs, so that a small ensemble is centred on the estimate."""
    half = np.random.default_rng(list(seed)).standard_normal(((members + 1) // 2, rows), np.float32).T
    return np.stack([half, -half], axis=-1).reshape(rows, 2 * half.shape[1])[:, :members]


def wander(
    world: World, errors: Errors, steps: int, place_m: tuple[np.ndarray, np.ndarray]
) -> tuple[np.ndarray, Errors]:
    """`controls[member, knot, control]` over some steps, and the errors after them."""
    dynamics, states = world.dynamics, errors.states.astype(np.float32)
    knots = np.zeros((steps + 1, CONTROLS, states.shape[1]), np.float32)
    knots[0] = dynamics.controls(states)
    own, other = (factors.astype(np.float32)[:, None] for factors in dynamics.rotation(world.step_s))
    turning = np.flatnonzero(other)
    for taken in range(steps if errors.sizes is not None or states.any() else 0):
        step, partners = errors.step + taken, other[turning] * states[PARTNER_OF[turning]]
        states *= own
        states[turning] += partners
        if errors.sizes is not None:
            if taken % world.steps(DOUBT_EVERY_S) == 0:
                sigmas = errors.sizes.doubted(*world.model.flow.doubt(world.time_s(step), *place_m))
                noise = np.sqrt(dynamics.noise_variance(sigmas, world.step_s), dtype=np.float32)
                live = np.flatnonzero(noise)
            states[live] += noise[live, None] * paired_normals(
                [world.scenario.seed, 1, step], len(live), states.shape[1]
            )
        knots[taken + 1] = dynamics.controls(states)
    sea = errors.sea._replace(mean=errors.sea.ahead(steps * world.step_s)[0, :3])
    return knots.transpose(2, 0, 1), errors._replace(step=errors.step + steps, states=states, sea=sea)


class Timeline:
    """Members at any later time. Safe across threads, and the same in whatever order times are asked for."""

    def __init__(
        self, world: World, members: list[Member], errors: Errors, executor: Executor | None
    ) -> None:
        self._world, self._members, self._executor = world, members, executor
        self._first_step = errors.step
        self._errors = [errors]
        self._places_m: list[tuple[np.ndarray, np.ndarray]] = []
        self._block: tuple[int, list[Correction]] = (-1, [])
        self._kept = {errors.step: [member.particles for member in members]}
        self._recent: dict[int, list[Particles]] = {}
        self._is_large = sum(len(member.particles.x_m) for member in members) > DAILY_SNAPSHOTS_UP_TO
        self._lock = threading.Lock()

    def at(self, time_s: float) -> list[Particles]:
        world = self._world
        goal = max(world.step_at(time_s), self._first_step)
        with self._lock:
            known = self._kept | self._recent
            step = max(each for each in known if each <= goal)
            clouds = known[step]
            while step < goal:
                stop = min(goal, step + BLOCK_STEPS - (step - self._first_step) % BLOCK_STEPS)
                clouds, step = self._advance(clouds, step, world.time_s(stop)), stop
                if (step - max(self._kept)) * world.step_s >= DAY_S:
                    self._kept[step] = clouds
                    if self._is_large and len(self._kept) > 3:
                        del self._kept[sorted(self._kept)[1]]
            self._recent.pop(goal, None)
            self._recent = dict([*self._recent.items(), (goal, clouds)][-RECENT_SNAPSHOTS:])
            return self._advance(clouds, goal, time_s) if time_s > world.time_s(goal) + 1e-3 else clouds

    def _advance(self, clouds: list[Particles], step: int, end_s: float) -> list[Particles]:
        corrections = self._corrections((step - self._first_step) // BLOCK_STEPS, clouds)
        members = [
            Member(p, member.parameters, c)
            for p, member, c in zip(clouds, self._members, corrections, strict=True)
        ]
        moved = advance_members(self._world.model, members, self._world.time_s(step), end_s, self._executor)
        return [member.particles for member in moved]

    def _corrections(self, block: int, clouds: list[Particles]) -> list[Correction]:
        """A block is always first entered at its start, which fixes where its forcing is judged."""
        if block == len(self._places_m):
            centres_m = [centre for centre in map(Particles.centroid, clouds[:16]) if centre]
            x_m, y_m = np.array(centres_m or self._world.basis.centre_m).reshape(-1, 2).T
            self._places_m.append((x_m, y_m))
        if self._block[0] != block:
            errors = self._errors[block]
            controls, after = wander(self._world, errors, BLOCK_STEPS, self._places_m[block])
            self._errors[block + 1 : block + 2] = [after]
            waves = errors.sea.ahead(np.arange(BLOCK_STEPS + 1) * self._world.step_s)
            self._block = (
                block,
                [self._world.correction(errors.nest, errors.step, each, waves) for each in controls],
            )
        return self._block[1]
