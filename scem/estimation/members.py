"""The runs behind a forecast: the best estimate, and ensembles drawn from the prior or the posterior."""

from concurrent.futures import Executor
from functools import cached_property

import numpy as np

from scem.engine.correction import Correction
from scem.engine.ensemble import Member
from scem.engine.model import Parameters
from scem.estimation.filter import layout
from scem.estimation.filter.dynamics import steady_variance
from scem.estimation.filter.layout import RHYTHM_STATES, SHIFT
from scem.estimation.filter.sizes import DRIFT_RHYTHM
from scem.estimation.sensors.waves import SeaState
from scem.estimation.slick.moving import shifted
from scem.estimation.state import State
from scem.estimation.timeline import Errors, Timeline, paired_normals
from scem.estimation.world import World, steered

# However few members are asked for, the 90 % bound rests on this many.
FEWEST_FOR_BOUND = 16
THINNED_PARTICLES = 200


class FreeRuns:
    """What the forcing alone predicts. No measurement changes it, so every estimate shares it."""

    def __init__(self, world: World, executor: Executor | None) -> None:
        self._world, self._executor = world, executor

    @cached_property
    def best(self) -> Timeline:
        member = Member(self._world.model.seed(Parameters()), Parameters(), Correction.none())
        return Timeline(
            self._world, [member], Errors(0, np.zeros((RHYTHM_STATES, 1)), None, None, SeaState()), None
        )

    @cached_property
    def ensemble(self) -> Timeline:
        return self._drawn(self._world.scenario.members, None)

    @cached_property
    def for_bound(self) -> Timeline:
        scenario = self._world.scenario
        if scenario.members >= FEWEST_FOR_BOUND:
            return self.ensemble
        return self._drawn(2 * FEWEST_FOR_BOUND, min(scenario.particles, THINNED_PARTICLES))

    def _drawn(self, count: int, particles: int | None) -> Timeline:
        world, model = self._world, self._world.model
        drawn = [model.draw(index) for index in range(1, count + 1)]
        members = [
            Member(model.seed(parameters, particles), parameters, Correction.none()) for parameters in drawn
        ]
        return Timeline(world, members, prior_errors(world, count), self._executor)


def prior_errors(world: World, count: int) -> Errors:
    # Members soon leave any one nest, so its eddies act on each as a drift of the whole slick.
    sizes = world.forecast_sizes
    sigmas = sizes.sigmas.copy()
    sigmas[DRIFT_RHYTHM] = np.hypot(sigmas[DRIFT_RHYTHM], sizes.total_m_s(layout.LOCAL))
    sigmas[layout.rhythms_of(layout.LOCAL)] = 0
    states = np.sqrt(steady_variance(sigmas)[:RHYTHM_STATES, None]) * paired_normals(
        [world.scenario.seed, 2], RHYTHM_STATES, count
    )
    return Errors(0, states, sizes._replace(sigmas=sigmas), None, SeaState())


def expected_errors(state: State) -> Errors:
    return Errors(state.step, state.belief.mean[:RHYTHM_STATES, None], None, state.nest, state.sea)


def best_run(world: World, state: State) -> Timeline:
    parameters = steered(Parameters(), world.dynamics.controls(state.belief.mean))
    return Timeline(
        world, [Member(state.particles, parameters, Correction.none())], expected_errors(state), None
    )


def deviations(world: World, state: State, count: int) -> np.ndarray:
    """`[state, member]`: draws from the posterior, less its mean. Fixed numbers keep the bound steady."""
    return state.belief.root() @ paired_normals([world.scenario.seed, 2], layout.STATES, count)


def posterior_run(world: World, state: State, executor: Executor | None) -> Timeline:
    count = max(world.scenario.members, FEWEST_FOR_BOUND)
    draws = deviations(world, state, count)
    states = (state.belief.mean[:, None] + draws)[:RHYTHM_STATES]
    members = []
    for index, (controls, shifts_m) in enumerate(
        zip(world.dynamics.controls(states).T, draws[SHIFT].T, strict=True), 1
    ):
        particles = shifted(world.model, state.particles, state.parts, shifts_m)
        if abs(log_factor := world.log_volume(controls) - state.log_volume) > 1e-3:
            particles = world.model.rescale(particles, float(np.exp(log_factor)))
        members.append(Member(particles, steered(Parameters(index), controls), Correction.none()))
    return Timeline(world, members, Errors(state.step, states, state.sizes, state.nest, state.sea), executor)
