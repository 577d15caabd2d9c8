"""Takes oil readings into the filter, and deals with oil that is found where none was expected."""

from collections.abc import Iterator

import numpy as np

from scem.estimation.filter.layout import STATES, shift_states
from scem.estimation.sensors.placed import Placed
from scem.estimation.sensors.trust import STUCK
from scem.estimation.slick import moving
from scem.estimation.slick.thickness import VISIBLE_UM, Film, OilReading
from scem.estimation.state import Look, State
from scem.estimation.verdicts import OIL, Code
from scem.estimation.world import World

UNSTATED_RADIUS_M = 100.0
STRETCHES_PER_PLATFORM = 12
# Oil is unexpected where its chance was below this.
UNEXPECTED = 0.003
# A sighting vouches for the slick's place, or confirms another, for this long and this far.
RECENT_S, CONFIRMS_M = 3 * 3600.0, 2500.0
RESEEDED_SHARE = 0.25
MOST_LOOKS = 200
_OUTCOMES = {
    Code.UNCONFIRMED: "It is one reading, so the slick has not been moved. Look there again.",
    Code.MOVED_SLICK: "The slick has been moved there.",
    Code.RESEEDED: "Part of the oil, afloat or else ashore, has been put there. There may be another source.",
    Code.NO_OIL_YET: "The model had released none by then. Check the time of the release.",
}


def assimilate_oil(world: World, state: State, placed: Placed, drift_m_s: np.ndarray) -> bool:
    """Returns whether oil was seen. `drift_m_s` takes each reading back to the start of the step."""
    film, seen, time_s = Film(state), False, world.time_s(state.step)
    stuck = {platform for (platform, _), record in state.records.items() if record.fault == STUCK}
    unexpected, lately_seen = [], time_s - state.seen_s < RECENT_S
    for row, reading in _readings(placed, time_s, drift_m_s):
        sensor = (int(placed.rows["platform"][row]), OIL)
        if sensor[0] in stuck:
            placed.codes[row, OIL] = Code.DISTRUSTED
            continue
        weighed = film.weigh(reading) if film.exists else None
        expected_um, surprise = (0.0, 0.0) if weighed is None else (weighed.expected_um, weighed.surprise)
        if reading.saw_oil and (
            weighed is None
            or weighed.chance_of_oil < UNEXPECTED
            or (
                not lately_seen
                and _confirms_a_stray(state, reading, time_s)
                and _is_off_the_main_part(state, reading)
            )
        ):
            unexpected.append((row, reading))
            continue
        innovation_um = np.clip(expected_um, reading.least_um, reading.most_um) - expected_um
        state.count(sensor, np.array([innovation_um]), surprise, used=True)
        if weighed is not None:
            state.belief.match(weighed.whitened_spread, weighed.mean, weighed.covariance)
        seen |= reading.saw_oil
        if not reading.saw_oil:
            state.misses = (*state.misses[-MOST_LOOKS:], Look(time_s, reading.xy_m, reading.radius_m))
            state.strays = tuple(
                stray
                for stray in state.strays
                if np.linalg.norm(stray.xy_m - reading.xy_m) > stray.radius_m + reading.radius_m
            )

    for row, reading in unexpected:
        code = placed.codes[row, OIL] = _explain(world, state, reading, seen or lately_seen)
        used = code not in (Code.UNCONFIRMED, Code.NO_OIL_YET)
        state.count(
            (int(placed.rows["platform"][row]), OIL),
            np.array([reading.least_um]),
            -2 * np.log(UNEXPECTED),
            used,
        )
        seen |= code == Code.MOVED_SLICK
    return seen


def _readings(placed: Placed, start_s: float, drift_m_s: np.ndarray) -> Iterator[tuple[int, OilReading]]:
    """Sightings first, as they narrow the estimate most. A fast sensor gives one reading for each stretch."""
    chosen, sigma_um = [], np.nan_to_num(placed.rows["oil_sigma_um"])
    least_um, most_um = placed.rows["oil_least_um"], placed.rows["oil_most_um"]
    # A trace, or a value within the sensor's own noise, only says that there is no more oil than that.
    faint = least_um < np.maximum(np.float32(VISIBLE_UM), 2 * sigma_um)
    least_um, most_um = np.where(faint, 0, least_um), most_um + faint * sigma_um
    for stretch in placed.stretches(OIL, STRETCHES_PER_PLATFORM):
        oily = stretch[least_um[stretch] > 0]
        among = oily[np.argsort(least_um[oily], kind="stable")] if len(oily) else stretch
        chosen.append(int(among[len(among) // 2]))
        placed.codes[stretch, OIL] = Code.THINNED
    placed.codes[chosen, OIL] = Code.USED
    for index in sorted(chosen, key=lambda i: least_um[i] <= 0):
        row = placed.rows[index]
        yield (
            index,
            OilReading(
                placed.xy_m[index] - drift_m_s * (row["time_s"] - start_s),
                float(least_um[index]),
                float(most_um[index]),
                float(sigma_um[index]),
                float(np.nan_to_num(row["oil_radius_m"], nan=UNSTATED_RADIUS_M)),
            ),
        )


def _confirms_a_stray(state: State, reading: OilReading, time_s: float) -> bool:
    """Sensors crowd round the slick, where two false readings can fall close together by chance."""
    parts = state.parts
    from_slick_m = (
        np.linalg.norm(parts.centre_m[parts.volume_m3.argmax()] - reading.xy_m) if parts.size else np.inf
    )
    reach_m = min(CONFIRMS_M, reading.radius_m + 0.15 * from_slick_m)
    return any(
        time_s - stray.time_s < RECENT_S and np.linalg.norm(stray.xy_m - reading.xy_m) < reach_m
        for stray in state.strays
    )


def _is_off_the_main_part(state: State, reading: OilReading) -> bool:
    main = state.parts.volume_m3.argmax()
    return bool(
        np.linalg.norm(reading.xy_m - state.parts.centre_m[main])
        > CONFIRMS_M + 4 * state.parts.sigma_m[main, 1]
    )


def _explain(world: World, state: State, reading: OilReading, vouched: bool) -> Code:
    """One stray reading may be false, so it takes two to overrule sensors or to move the whole slick."""
    time_s = world.time_s(state.step)
    confirmed = _confirms_a_stray(state, reading, time_s)
    state.strays = (*state.strays[-MOST_LOOKS:], Look(time_s, reading.xy_m, reading.radius_m))
    film = Film(state)
    weighed = film.weigh(reading) if film.exists else None
    if vouched and weighed is not None and weighed.chance_of_oil > 10 * UNEXPECTED:
        return Code.USED  # An earlier reading has already brought oil here.
    if vouched and not confirmed:
        return warn_of_oil(world, state, reading.xy_m, Code.UNCONFIRMED)
    moving.settle(world, state)
    if confirmed and not vouched and state.parts.size:
        _move_largest_part(world, state, reading.xy_m)
        return warn_of_oil(world, state, reading.xy_m, Code.MOVED_SLICK)
    chosen = moving.donors(state, RESEEDED_SHARE)
    if len(chosen):
        sigma_m = max(reading.radius_m, min(state.parts.sigma_m[:, 0], default=0.0), 200.0)
        moving.reseed(world, state, chosen, reading.xy_m + sigma_m * sunflower(len(chosen)))
    return warn_of_oil(world, state, reading.xy_m, Code.RESEEDED if len(chosen) else Code.NO_OIL_YET)


def _move_largest_part(world: World, state: State, xy_m: np.ndarray) -> None:
    part = int(state.parts.volume_m3.argmax())
    shift_m, states = xy_m - state.parts.centre_m[part], shift_states(part)
    variance = np.zeros(STATES)
    variance[states] = shift_m @ shift_m
    state.belief.widen(variance)
    state.belief.update(np.eye(STATES)[states], shift_m, np.full(2, state.parts.sigma_m[part].prod()))


def warn_of_oil(world: World, state: State, xy_m: np.ndarray, outcome: Code) -> Code:
    lon, lat = world.scenario.frame.to_lonlat(*xy_m)
    text = (
        f"Oil was reported at lon {lon:.3f}, lat {lat:.3f}, where no forecast had any. {_OUTCOMES[outcome]}"
    )
    state.notify(world.time_s(state.step), outcome.name, text)
    return outcome


def sunflower(count: int) -> np.ndarray:
    """`[count, 2]` points that stand evenly for a standard normal cloud."""
    rank = np.arange(count) + 0.5
    angle = rank * np.pi * (3 - np.sqrt(5))
    return np.sqrt(-2 * np.log(1 - rank / count))[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
