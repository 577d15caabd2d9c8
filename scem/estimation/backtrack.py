"""From a sighted slick to where its oil was before."""

from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np

from scem.engine.oil.particles import Particles
from scem.estimation.members import prior_errors
from scem.estimation.sensors.waves import SeaState
from scem.estimation.timeline import wander
from scem.estimation.world import World

MEMBERS = 64
PARTICLES = 400


def origins(
    world: World, seen_step: int, steps: Sequence[int], executor: Executor | None = None
) -> list[Particles]:
    """For each member, the places of its oil at all the earlier steps together.

    The world's release is the sighted slick, and its start the earliest time wanted. Members draw their
    parameters and the forcing's errors as a forecast's do.
    """
    model = world.model
    slick = model.seed(count=PARTICLES)
    place_m = np.array([slick.x_m.mean()]), np.array([slick.y_m.mean()])
    controls, _ = wander(world, prior_errors(world, MEMBERS), seen_step, place_m)

    def trace(member: int) -> Particles:
        parameters = model.draw(member + 1)
        correction = world.correction(None, 0, controls[member], SeaState().ahead(np.zeros(seen_step + 1)))
        clouds, late = [slick], seen_step
        for early in sorted(steps, reverse=True):
            clouds.append(
                model.rewind(clouds[-1], world.time_s(late), world.time_s(early), parameters, correction)
            )
            late = early
        places = {name: np.concatenate([getattr(cloud, name) for cloud in clouds[1:]]) for name in _PLACES}
        return slick._replace(**places)

    return list((executor.map if isinstance(executor, ThreadPoolExecutor) else map)(trace, range(MEMBERS)))


_PLACES = ("x_m", "y_m", "volume_m3", "status")
