"""The runs behind a forecast: the best estimate, and ensembles drawn from the prior or the posterior."""

import itertools
from concurrent.futures import Executor
from functools import cached_property

import numpy as np

from scem.engine.correction import Correction
from scem.engine.ensemble import Member, advance_members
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
MOSTLY_AFLOAT = 0.9
# The posterior takes its modes and learned sizes as exact, and so is a little too sure.
INFLATION = 1.2
# Members that drift again from the release carry fewer particles once it is over this many steps ago.
REDRIFTED_STEPS = 96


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
    draws = INFLATION * deviations(world, state, count)
    states = (state.belief.mean[:, None] + draws)[:RHYTHM_STATES]
    controls = world.dynamics.controls(states).T
    sizes = state.sizes._replace(sigmas=INFLATION * state.sizes.sigmas)
    if state.sightings_s or state.particles.afloat.sum() > MOSTLY_AFLOAT * state.particles.released.sum():
        members = [
            _shifted_member(world, state, index, *each)
            for index, each in enumerate(zip(controls, draws[SHIFT].T, strict=True), 1)
        ]
    else:
        members = _members_from_release(world, state, controls, executor)
    return Timeline(world, members, Errors(state.step, states, sizes, state.nest, state.sea), executor)


def _shifted_member(
    world: World, state: State, index: int, controls: np.ndarray, shifts_m: np.ndarray
) -> Member:
    particles = shifted(world.model, state.particles, state.parts, shifts_m)
    if abs(log_factor := world.log_volume(controls) - state.log_volume) > 1e-3:
        particles = world.model.rescale(particles, float(np.exp(log_factor)))
    return Member(particles, steered(Parameters(index), controls), Correction.none())


def _members_from_release(
    world: World, state: State, controls: np.ndarray, executor: Executor | None
) -> list[Member]:
    """Until oil is seen, a best estimate that has stranded or left the box says little of the true slick.

    So each member drifts from its own release, on the corrected flow and a steady error of its own.
    """
    model, scenario = world.model, world.scenario
    count = max(
        round(scenario.particles * min(1, REDRIFTED_STEPS / (state.step + 1))),
        min(scenario.particles, THINNED_PARTICLES),
    )
    drawn = [steered(model.draw(index), each) for index, each in enumerate(controls, 1)]
    members = [Member(model.seed(each, count), each, Correction.none()) for each in drawn]
    errors_m_s = state.drift_sigma_m_s * paired_normals([scenario.seed, 3], 2, len(members)).T
    for nest, run in itertools.groupby(range(state.step), lambda step: state.past[step].nest):
        steps = list(run)
        knots = np.array([state.past[step].controls[0] for step in steps])
        knots[:, layout.DRIFT] += [state.course[step].moved_m / world.step_s for step in steps]
        waves = np.array([state.past[step].waves[0] for step in steps])
        for index, error_m_s in enumerate(errors_m_s):
            own = knots.copy()
            own[:, layout.DRIFT] += error_m_s
            members[index] = members[index]._replace(correction=world.correction(nest, steps[0], own, waves))
        members = advance_members(
            model, members, world.time_s(steps[0]), world.time_s(steps[-1] + 1), executor
        )
    return members
