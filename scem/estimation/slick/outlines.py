"""Takes sighted outlines into the filter.

The move that would carry the model's oil onto the outline is a measurement of the slick's shift, which
corrects the flow and windage that caused it. What is left of the move is then made particle by particle.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from scem.engine.oil.release import even_points
from scem.estimation.filter import layout
from scem.estimation.filter.layout import LOG_THICKNESS, SHIFT, STATES, shift_states
from scem.estimation.measurements import BONN_INTERVALS_UM, Outline
from scem.estimation.sensors.trust import GATE
from scem.estimation.slick import moving
from scem.estimation.slick.matching import match
from scem.estimation.slick.parts import evenly, positions
from scem.estimation.slick.sightings import RECENT_S, RESEEDED_SHARE, sunflower, warn_of_oil
from scem.estimation.state import State
from scem.estimation.verdicts import Code
from scem.estimation.world import World

POSITION_SIGMA_M = 150.0
# An outline drawn as a line or a point stands for a strip this wide.
LEAST_WIDTH_M = 20.0
# With less of the floating oil than this in the surveyed area, the model had none there.
LEAST_SHARE = 0.02
# Against the area within two standard deviations of the model's slick.
SMALL_OUTLINE = 0.25
THICKEST_UM = 2000.0
# The chance that a survey overlooks oil.
OVERLOOKED = 0.03


class Survey(NamedTuple):
    """One step's outlines together, in frame metres: thin and thick oil often come as two."""

    shapes: list[shapely.Geometry]
    bonn_codes: list[int | None]
    area: shapely.Geometry | None

    @property
    def oil(self) -> shapely.Geometry:
        return shapely.union_all(self.shapes)

    def covers(self, xy_m: np.ndarray) -> np.ndarray:
        if self.area is None:
            return np.ones(xy_m.shape[:-1], bool)
        return shapely.contains_xy(self.area, xy_m[..., 0], xy_m[..., 1])

    def volumes_m3(self) -> np.ndarray | None:
        """`[shape, least or most]`, if every shape has a Bonn code."""
        if None in self.bonn_codes:
            return None
        intervals_um = np.minimum([BONN_INTERVALS_UM[code] for code in self.bonn_codes if code], THICKEST_UM)
        return 1e-6 * intervals_um * shapely.area(self.shapes)[:, None]

    def points(self, count: int) -> np.ndarray:
        """Points that share out the oil: evenly, or by thickness where that is known."""
        volumes_m3 = self.volumes_m3()
        if volumes_m3 is None:
            return even_points(self.oil, count)
        amount = np.cumsum(np.sqrt(volumes_m3.prod(axis=1)))
        counts = np.diff(np.round(count * amount / amount[-1]).astype(int), prepend=0)
        return np.concatenate(
            [even_points(shape, n) for shape, n in zip(self.shapes, counts, strict=True) if n]
        )


def assimilate_outlines(
    world: World, state: State, outlines: Sequence[Outline], drift_m_s: np.ndarray
) -> bool:
    """Returns whether oil was seen."""
    survey = _survey(world, state, outlines, drift_m_s)
    if survey is None:
        return False
    code = (_take_sighting if survey.shapes else _take_clean_survey)(world, state, survey)
    state.outline_codes.update(
        {outline.id: code for outline in outlines if outline.id not in state.outline_codes}
    )
    return bool(survey.shapes) and code != Code.NO_OIL_YET


def _survey(world: World, state: State, outlines: Sequence[Outline], drift_m_s: np.ndarray) -> Survey | None:
    frame, grid = world.scenario.frame, world.scenario.grid
    box = shapely.box(grid.x0_m, grid.y0_m, grid.x0_m + grid.width_m, grid.y0_m + grid.height_m)
    shapes, codes, areas = [], [], []
    for outline in outlines:
        back_m = drift_m_s * (outline.time_s - world.time_s(state.step))

        def placed(geometry: shapely.Geometry, back_m: np.ndarray = back_m) -> shapely.Geometry:
            solid = shapely.make_valid(shapely.transform(frame.project(geometry), lambda xy_m: xy_m - back_m))
            return solid.buffer(LEAST_WIDTH_M / 2, quad_segs=2) & box

        shape = placed(outline.geometry)
        area = None if outline.surveyed is None else placed(outline.surveyed) | shape
        if shape.is_empty and (area is None or area.is_empty or not outline.geometry.is_empty):
            state.outline_codes[outline.id] = Code.OUTSIDE
        elif not shape.is_empty and world.scenario.coast.is_land(*even_points(shape, 64).T).all():
            state.outline_codes[outline.id] = Code.ON_LAND
        else:
            areas.append(area)
            shapes += [] if shape.is_empty else [shape]
            codes += [] if shape.is_empty else [outline.bonn_code]
    if not areas:
        return None
    return Survey(shapes, codes, None if any(area is None for area in areas) else shapely.union_all(areas))


def _take_sighting(world: World, state: State, survey: Survey) -> Code:
    centre_m = np.array(survey.oil.centroid.coords[0])
    chosen, code = _surveyed(state, survey), Code.USED
    if len(chosen) < max(1, LEAST_SHARE * np.sum(state.particles.released)):
        chosen = _strayed_part(world, state, centre_m)
    if not len(chosen):
        moving.settle(world, state)
        chosen = moving.donors(state, RESEEDED_SHARE)
        if not len(chosen):
            return warn_of_oil(world, state, centre_m, Code.NO_OIL_YET)
        moving.reseed(world, state, chosen, survey.points(len(chosen)))
        return warn_of_oil(world, state, centre_m, Code.RESEEDED)

    modelled_m2 = np.pi * 2**2 * state.parts.sigma_m.prod(axis=1).sum()
    if survey.area is None and (state.parts.size > 1 or survey.oil.area < SMALL_OUTLINE * modelled_m2):
        text = (
            "An outline with no surveyed area was taken as the whole slick: all floating oil is now in it. "
            "If it shows only a part, withdraw it and send it again with the area surveyed."
        )
        state.notify(world.time_s(state.step), "whole slick", text)
    if _measure_shifts(state, survey, chosen):
        code = warn_of_oil(world, state, centre_m, Code.MOVED_SLICK)
    _measure_volume(world, state, survey, chosen)
    unsurveyed = np.ones(len(state.parts.label), bool)
    unsurveyed[chosen] = False
    moving.settle(world, state)
    # The correction may have carried more oil into the surveyed area, where it was not seen.
    chosen = np.flatnonzero(
        (state.parts.label >= 0) & (~unsurveyed | survey.covers(positions(state.particles)))
    )
    target_m = match(positions(state.particles)[chosen], _on_water(world, survey, len(chosen)))
    moving.regroup(state, moving.placed_at(world.model, state.particles, chosen, target_m))
    _pin(state, chosen)
    return code


def _on_water(world: World, survey: Survey, count: int) -> np.ndarray:
    points_m = survey.points(count)
    wet_m = points_m[~world.scenario.coast.is_land(*points_m.T)]
    return np.resize(wet_m, points_m.shape) if len(wet_m) else points_m


def _surveyed(state: State, survey: Survey) -> np.ndarray:
    return np.flatnonzero((state.parts.label >= 0) & survey.covers(positions(state.particles)))


def _shift_chi_squared(state: State, part: int, shift_m: np.ndarray, noise_m2: np.ndarray) -> float:
    states = shift_states(part)
    miss_m = shift_m - state.belief.mean[states]
    return float(miss_m @ np.linalg.solve(state.belief.covariance[states, states] + noise_m2, miss_m))


def _strayed_part(world: World, state: State, centre_m: np.ndarray) -> np.ndarray:
    """The particles of the part that could have drifted to the outline unnoticed, if any could."""
    parts = state.parts
    chi_squared = [
        _shift_chi_squared(
            state, part, centre_m - parts.centre_m[part], parts.axes_m[part] @ parts.axes_m[part]
        )
        for part in range(parts.size)
    ]
    if min(chi_squared, default=np.inf) > GATE or world.time_s(state.step) - state.seen_s < RECENT_S:
        return np.zeros(0, int)
    return np.flatnonzero(parts.label == np.argmin(chi_squared))


def _measure_shifts(state: State, survey: Survey, chosen: np.ndarray) -> bool:
    """Returns whether the shifts were beyond what the filter thought possible."""
    xy_m, label = positions(state.particles)[chosen], state.parts.label[chosen]
    move_m = match(xy_m, survey.points(len(chosen))) - xy_m
    parts = [part for part in range(state.parts.size) if np.mean(label == part) >= LEAST_SHARE]
    shifts_m, noises_m2 = [], []
    for part in parts:
        # Where the shapes differ, the pairing is unsure: a long streak may have slid along itself, or
        # faded at one end.
        seen_share = np.sum(label == part) / np.sum(state.parts.label == part)
        mismatch_m2 = np.cov(move_m.T, bias=True) * len(parts) / 4
        shifts_m.append(move_m[label == part].mean(axis=0))
        noises_m2.append((POSITION_SIGMA_M**2 * np.eye(2) + mismatch_m2) / seen_share)
    unforeseen = (
        min(_shift_chi_squared(state, *each) for each in zip(parts, shifts_m, noises_m2, strict=True)) > GATE
    )
    for part, shift_m, noise_m2 in zip(parts, shifts_m, noises_m2, strict=True):
        rows = np.eye(STATES)[shift_states(part)]
        if unforeseen:
            state.belief.widen(rows.sum(axis=0) * (shift_m @ shift_m) / 4)
        variance_m2, axes = np.linalg.eigh(noise_m2)
        state.belief.update(axes.T @ rows, axes.T @ shift_m, variance_m2)
    return unforeseen


def _measure_volume(world: World, state: State, survey: Survey, chosen: np.ndarray) -> None:
    """Bonn codes bound the volume in view. Only a model that is outside those bounds is corrected."""
    volumes_m3 = survey.volumes_m3()
    modelled_m3 = state.particles.volume_m3[chosen][state.particles.surface[chosen]].sum(dtype=float)
    if volumes_m3 is None or modelled_m3 <= 0:
        return
    row = np.zeros(STATES)
    row[LOG_THICKNESS] = np.bincount(state.parts.label[chosen], minlength=layout.PARTS) / len(chosen)
    row[layout.VOLUME_STATE] = 1
    least, most = np.log(volumes_m3.sum(axis=0) / modelled_m3) + state.log_volume
    expected = row @ state.belief.mean
    if not least <= expected <= most:
        state.belief.update(row[None], np.clip([expected], least, most), np.array([0.3**2]))


def _pin(state: State, chosen: np.ndarray) -> None:
    """Particles that lie on the outline are as well placed as the outline is."""
    scale = np.ones((layout.PARTS, 6))
    sigma_m = np.sqrt(np.maximum(state.belief.covariance.diagonal()[SHIFT], 1.0)).reshape(-1, 6)
    for part in range(state.parts.size):
        on_outline = np.sum(state.parts.label[chosen] == part) / np.sum(state.parts.label == part)
        scale[part] -= on_outline * (1 - np.minimum(2 * POSITION_SIGMA_M / sigma_m[part], 1))
    states = np.arange(SHIFT.start, SHIFT.stop)
    state.belief.transform(states, np.diag(scale.ravel()), np.zeros((len(states), len(states))))


def _take_clean_survey(world: World, state: State, survey: Survey) -> Code:
    """Shift each part towards the likeliest places that the survey did not see, then empty the area."""
    nodes = sunflower(200)
    for part in range(state.parts.size):
        states = shift_states(part)
        root_m = np.linalg.cholesky(state.belief.covariance[states, states] + np.eye(2))
        sample_m = positions(state.particles)[evenly(np.flatnonzero(state.parts.label == part), 50)]
        in_view = survey.covers(sample_m + (state.belief.mean[states] + nodes @ root_m.T)[:, None]).mean(
            axis=1
        )
        weight = OVERLOOKED + np.exp(-10 * in_view)
        mean = np.average(nodes, axis=0, weights=weight) - nodes.mean(axis=0)
        change = np.cov(nodes.T, aweights=weight, bias=True) - np.cov(nodes.T, bias=True)
        state.belief.match(
            np.linalg.solve(root_m, state.belief.covariance[states]), mean, np.eye(2) + 0.9 * change
        )
    moving.settle(world, state)

    inside = _surveyed(state, survey)
    outside = np.setdiff1d(np.flatnonzero(state.parts.label >= 0), inside)
    if len(inside) > 4 * len(outside):
        text = (
            "A survey found clean water where the slick is forecast. It is elsewhere, or no longer visible."
        )
        state.notify(world.time_s(state.step), "clean survey", text)
    elif len(inside):
        hosts = np.resize(evenly(outside, len(inside)), len(inside))
        moving.regroup(
            state, moving.placed_at(world.model, state.particles, inside, positions(state.particles)[hosts])
        )
    return Code.USED
