"""Plans the fleet's routes from an estimate."""

from collections.abc import Sequence

import numpy as np

from scem.engine.oil.particles import SURFACE
from scem.estimation.estimate import Estimate
from scem.estimation.guidance.fleet import Plan, Platform, Rules
from scem.estimation.guidance.horizon import Situation, plan_fleet
from scem.estimation.guidance.value import Value

VALUE_HORIZON_S = 9 * 3600.0
"""A reading serves the 6-hour forecasts of the next few hours, as well as the present one."""


def plan(
    estimate: Estimate, fleet: Sequence[Platform], rules: Rules | None = None, previous: Plan | None = None
) -> Plan:
    """Routes for the steered platforms. `fleet` holds the others too, so that routes keep clear of them."""
    scenario, rules = estimate.model.scenario, rules or Rules()
    if not any(platform.steered for platform in fleet):
        return Plan(estimate.now_s, rules.strategy)

    def currents(xy: np.ndarray, time_s: float) -> np.ndarray:
        return estimate.conditions(xy[:, 0].copy(), xy[:, 1].copy(), min(time_s, estimate.end_s)).current

    def slick(time_s: float) -> np.ndarray:
        oil = estimate.particles(min(time_s, estimate.end_s))
        return np.column_stack([oil.x_m, oil.y_m])[oil.status == SURFACE]

    stakes = [(scenario.frame.project(area), weight) for area, weight in rules.sites]
    value = Value(estimate, min(VALUE_HORIZON_S, 1.5 * scenario.horizon_s), stakes)
    return plan_fleet(Situation(scenario, estimate.now_s, value, currents, slick), fleet, rules, previous)
