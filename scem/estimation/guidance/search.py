"""The guided strategy: a greedy search for the whole fleet's most useful measurements.

Each interval, the platform and place with the most gain for the effort are chosen, the value is
conditioned on that measurement, and the rest choose again. Effort is time plus a price on travel:

    effort = max(1, intervals to get there) + distance / TRAVEL_WORTH_AN_INTERVAL_M
    score = steadiness · (gain − what could be gained anywhere) / effort

Being a ratio, the score needs no tuning to the size of the gains, which fall as the forecast improves.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from scem.estimation.guidance.constraints.pilot import Leg, Pilot, Refusal
from scem.estimation.guidance.fleet import INTERVAL_S
from scem.estimation.guidance.replanning import Memory

TRAVEL_WORTH_AN_INTERVAL_M = 4000.0
SAME_GOAL_BONUS = 1.25
SAME_WAY_BONUS = 1.15
SAME_WAY_SHARE = 0.3
"""Goals this near the last one, as a share of the distance to it, lie within 17° of the same course."""
ANYWHERE_SHARE = 0.9
"""Most of the least gain on offer, as from reading the wind, is had anywhere, so is no reason to choose."""
NEGLIGIBLE_GAIN = 1e-6
NEAR_M = (600.0, 1200.0)
NEAR_TURNS = np.radians([np.arange(0, 360, 60), np.arange(30, 360, 60)])
FAR_TRIES = 8


class Value(Protocol):
    """What a measurement is worth. See `value.Value`."""

    @property
    def searching(self) -> bool: ...

    def candidates(self, time_s: float) -> np.ndarray: ...

    def gains(self, xy: np.ndarray, time_s: float, sensors: frozenset[str]) -> tuple[np.ndarray, Any]: ...

    def commit(self, xy: np.ndarray, time_s: float, sensors: frozenset[str]) -> None: ...


@dataclass
class _Goal:
    place: np.ndarray
    gain: float
    reason: str


@dataclass(eq=False)
class _Options:
    """A pilot's own nearby places, then the fleet's candidates. A cause rules a place out."""

    pilot: Pilot
    xy: np.ndarray
    own: int
    bonus: np.ndarray
    distance_m: np.ndarray
    causes: np.ndarray
    gains: np.ndarray
    reasons: np.ndarray
    anywhere: float = 0.0
    tried: set[int] = field(default_factory=set)

    def scores(self) -> np.ndarray:
        intervals = np.maximum(1, self.distance_m / (self.pilot.motion.speed_m_s * INTERVAL_S))
        effort = intervals + self.distance_m / TRAVEL_WORTH_AN_INTERVAL_M
        extra = np.maximum(self.gains - self.anywhere, 0)
        scores = np.where(self.causes == "", self.bonus * (extra + NEGLIGIBLE_GAIN) / effort, -1.0)
        if len(self.tried) >= FAR_TRIES:
            scores[[k for k in range(self.own, len(scores)) if k not in self.tried]] = -1.0
        return scores


class Search:
    """Chooses legs for one planning pass."""

    def __init__(self, value: Value, memory: Memory) -> None:
        self._value, self._memory = value, memory
        self._under_way: dict[Pilot, _Goal] = {}

    def assign(self, pilots: Sequence[Pilot], end_s: float) -> None:
        """Extend each pilot's route to `end_s`, where the constraints allow any leg at all."""
        choosing = [pilot for pilot in pilots if not self._carry_on(pilot, end_s)]
        if not choosing:
            return
        candidates = np.asarray(self._value.candidates(end_s), float).reshape(-1, 2)
        waiting = [self._options(pilot, candidates, end_s) for pilot in choosing]
        everyone = list(waiting)
        while waiting:
            for sensors in dict.fromkeys(options.pilot.platform.sensors for options in waiting):
                self._weigh([o for o in everyone if o.pilot.platform.sensors == sensors], candidates, end_s)
            self._settle_one(waiting, end_s)

    def _carry_on(self, pilot: Pilot, end_s: float) -> bool:
        goal = self._under_way.pop(pilot, None)
        if goal is None or isinstance(leg := pilot.leg_to(goal.place, end_s), Refusal):
            return False
        self._take(pilot, leg, goal, end_s)
        return True

    def _options(self, pilot: Pilot, candidates: np.ndarray, end_s: float) -> _Options:
        last = self._memory.goal(pilot.platform.id, end_s)
        own = np.vstack([*([] if last is None else [last]), _nearby(pilot), _short_of(pilot, candidates)])
        xy = np.vstack([own, candidates])
        bonus, causes = np.ones(len(xy)), pilot.rule_out(xy, end_s)
        if last is not None:
            near_m = SAME_WAY_SHARE * np.linalg.norm(last - pilot.position)
            bonus[np.linalg.norm(xy - last, axis=1) <= near_m] = SAME_WAY_BONUS
            bonus[0] = SAME_GOAL_BONUS
        distance_m = pilot.motion.distance_m(pilot.position, xy)
        return _Options(pilot, xy, len(own), bonus, distance_m, causes, np.zeros(len(xy)), causes)

    def _weigh(self, alike: list[_Options], candidates: np.ndarray, end_s: float) -> None:
        """Value the options of pilots with one payload. The places stay the same, which keeps this cheap."""
        xy = np.vstack([candidates, *(options.xy[: options.own] for options in alike)])
        gains, reasons = self._value.gains(xy, end_s, alike[0].pilot.platform.sensors)
        anywhere = ANYWHERE_SHARE * gains.min(where=gains > 0, initial=1.0)
        shared = first = len(candidates)
        for options in alike:
            own = slice(first, first := first + options.own)
            options.anywhere = anywhere
            options.gains = np.concatenate([gains[own], gains[:shared]])
            options.reasons = np.concatenate([reasons[own], reasons[:shared]])

    def _settle_one(self, waiting: list[_Options], end_s: float) -> None:
        """Give the best option that can be had to its pilot. Paths are only sought for the best."""
        scores = {options: options.scores() for options in waiting}
        legs: dict[tuple[_Options, int], Leg] = {}
        while True:
            options = max(waiting, key=lambda options: scores[options].max())
            best = int(scores[options].argmax())
            if scores[options][best] < 0 or (options, best) in legs:
                break
            leg = options.pilot.leg_to(options.xy[best], end_s, detour=len(options.tried) < FAR_TRIES // 2)
            options.tried.add(best)
            if isinstance(leg, Refusal):
                options.causes[best] = leg.cause
            else:
                legs[options, best], options.distance_m[best] = leg, leg.length_m
            scores[options] = options.scores()
        waiting.remove(options)
        _note_hindrance(options, best)
        if (options, best) in legs:
            goal = _Goal(options.xy[best], float(options.gains[best]), str(options.reasons[best]))
            self._value.commit(goal.place, end_s, options.pilot.platform.sensors)
            self._take(options.pilot, legs[options, best], goal, end_s)

    def _take(self, pilot: Pilot, leg: Leg, goal: _Goal, end_s: float) -> None:
        if leg.arrives:
            pilot.take(leg, end_s, goal.reason, goal.gain)
            return
        self._under_way[pilot] = goal
        pilot.take(leg, end_s, f"On the way. {goal.reason}", measure_at(self._value, pilot, leg, end_s))


def measure_at(value: Value, pilot: Pilot, leg: Leg, end_s: float) -> float:
    """Count on a measurement where the leg ends, and give its gain."""
    place = leg.passage.points[-1]
    gain = float(value.gains(place[None], end_s, pilot.platform.sensors)[0][0])
    value.commit(place, end_s, pilot.platform.sensors)
    return gain


def _nearby(pilot: Pilot) -> np.ndarray:
    """Staying put, and rings of short moves that follow the oil or make room for another platform."""
    centre = pilot.position if pilot.footing is None else pilot.footing
    radii_m = np.minimum(
        np.maximum(NEAR_M, 1.5 * pilot.traffic.separation_m),
        np.array([0.4, 0.9]) * pilot.motion.speed_m_s * INTERVAL_S,
    )
    rings = radii_m[:, None, None] * np.stack([np.cos(NEAR_TURNS), np.sin(NEAR_TURNS)], axis=-1)
    xy = np.vstack([centre, centre + rings.reshape(-1, 2)])
    return pilot.range.clamp(xy) if pilot.range else xy


def _short_of(pilot: Pilot, candidates: np.ndarray) -> np.ndarray:
    """A place short of the nearest candidate, so that a platform still closes in when all are taken."""
    distances_m = np.linalg.norm(candidates - pilot.position, axis=1)
    nearest = np.argsort(distances_m)[:1]
    share = 1 - 3 * pilot.traffic.separation_m / np.maximum(distances_m[nearest], 1.0)
    return (pilot.position + share[:, None] * (candidates[nearest] - pilot.position))[share > 0]


def _note_hindrance(options: _Options, chosen: int) -> None:
    """Tell the operator when a constraint denies the platform most of what it could have gained."""
    best = int(options.gains.argmax())
    if options.causes[chosen] and options.gains[best] <= NEGLIGIBLE_GAIN:
        best = chosen
    elif not options.causes[chosen] and options.gains[best] <= 2 * options.gains[chosen] + NEGLIGIBLE_GAIN:
        return
    if options.causes[best]:
        options.pilot.hinder(f"The best place to measure {options.causes[best]}.")
