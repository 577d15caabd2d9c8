"""The properties of a fresh oil, from a record of NOAA's ADIOS oil database."""

import math
from collections.abc import Iterator
from typing import Any

KELVIN = 273.15
DENSITY_LOSS_PER_K = 8e-4
VISCOSITY_SCALE_K = 5000.0

# Each unit's size, in kg/m³, cSt, mPa·s, N/m or as a share.
_DENSITY = {"kg/m^3": 1.0, "g/ml": 1e3, "g/cm^3": 1e3, "g/cm³": 1e3, "kg/m³": 1.0, "kg/l": 1e3}
_KINEMATIC = {"cst": 1.0, "mm^2/s": 1.0, "m^2/s": 1e6, "st": 100.0, "cm^2/s": 100.0}
_DYNAMIC = {"mpa.s": 1.0, "mpas": 1.0, "cp": 1.0, "pa.s": 1e3, "pas": 1e3, "kg/(ms)": 1e3, "p": 100.0}
_TENSION = {"n/m": 1.0, "mn/m": 1e-3, "dyne/cm": 1e-3, "dyn/cm": 1e-3}
_SHARE = {"fraction": 1.0, "1": 1.0, "%": 0.01, "percent": 0.01}
_CELSIUS = {"c": (1.0, 0.0), "k": (1.0, -KELVIN), "f": (5 / 9, -160 / 9)}
_NEVER_EMULSIFY = {"Distillate Fuel Oil", "Condensate", "Solvent"}


def is_record(given: dict[str, Any]) -> bool:
    """Whether it is a record, bare or as the database's web service wraps it."""
    return "sub_samples" in given or isinstance(given.get("data"), dict)


def properties(given: dict[str, Any]) -> dict[str, Any]:
    """The fields of an `Oil`. Raises ValueError for a record that cannot be read."""
    try:
        found = _read(given if "sub_samples" in given else given["data"]["attributes"])
    except (AttributeError, LookupError, TypeError, ArithmeticError) as error:
        raise ValueError(f"it is not a whole ADIOS oil record ({type(error).__name__}: {error})") from None
    return {name: value for name, value in found.items() if value is not None}


def _read(record: dict[str, Any]) -> dict[str, Any]:
    about, samples = record.get("metadata", {}), record["sub_samples"]
    fresh = samples[0].get("physical_properties", {})
    density, at_c = _nearest_15_c(fresh.get("densities"), "density", _DENSITY)
    density = density and density / (1 - DENSITY_LOSS_PER_K * (at_c - 15))
    if density is None and about.get("API") is None:
        raise ValueError("the ADIOS record has neither a density nor an API gravity")
    return {
        "name": str(about.get("name", ""))[:200],
        "density_kg_m3": density,
        "api_gravity": None if density else about["API"],
        "viscosity_cst": _viscosity_cst(fresh, density or 141_360 / (131.5 + about["API"])),
        "interfacial_tension_n_m": _nearest_15_c(
            fresh.get("interfacial_tension_seawater"), "tension", _TENSION
        )[0],
        "max_water_content": _water_content(samples, about.get("product_type")),
        "distillation": _cuts(samples[0].get("distillation_data", {}).get("cuts", [])),
    }


def _number(measurement: dict[str, Any] | None) -> float | None:
    """A value, or the middle of a range."""
    measurement = measurement or {}
    given = [measurement.get(name) for name in ("value", "min_value", "max_value")]
    numbers = [float(number) for number in given if isinstance(number, int | float)]
    return sum(numbers) / len(numbers) if numbers else None


def _unit(measurement: dict[str, Any], known: dict[str, Any]) -> Any:
    name = measurement["unit"].lower().replace(" ", "")
    if name not in known:
        raise ValueError(f"the ADIOS record has the unit {name[:20]!r} in place of one of {', '.join(known)}")
    return known[name]


def _series(rows: Any, name: str, units: dict[str, float], temperature: str) -> Iterator[tuple[float, float]]:
    """The values in a list of measurements, each with its temperature in °C."""
    for row in rows or ():
        value, degrees = _number(row.get(name)), _number(row.get(temperature))
        if value is not None:
            scale, offset = (0.0, 15.0) if degrees is None else _unit(row[temperature], _CELSIUS)
            yield value * _unit(row[name], units), (degrees or 0.0) * scale + offset


def _nearest_15_c(rows: Any, name: str, units: dict[str, float]) -> tuple[float | None, float]:
    found = [pair for pair in _series(rows, name, units, "ref_temp") if pair[0] > 0]
    return min(found, key=lambda pair: abs(pair[1] - 15)) if found else (None, 15.0)


def _viscosity_cst(fresh: dict[str, Any], density_kg_m3: float) -> float | None:
    dynamic = _series(fresh.get("dynamic_viscosities"), "viscosity", _DYNAMIC, "ref_temp")
    found = [
        *_series(fresh.get("kinematic_viscosities"), "viscosity", _KINEMATIC, "ref_temp"),
        *((1000 * value / density_kg_m3, at_c) for value, at_c in dynamic),
    ]
    if not found:
        return None
    value, at_c = min(found, key=lambda pair: abs(pair[1] - 15))
    return min(value * math.exp(VISCOSITY_SCALE_K * (1 / (KELVIN + 15) - 1 / (KELVIN + at_c))), 1e8)


def _water_content(samples: list[dict[str, Any]], product: str | None) -> float | None:
    """The most in any sample, since many oils emulsify only once they have weathered."""
    tests = [
        test for sample in samples for test in sample.get("environmental_behavior", {}).get("emulsions", [])
    ]
    shares = [share for share, _ in _series(tests, "water_content", _SHARE, "ref_temp")]
    if shares:
        return min(max(shares), 0.95)
    return 0.0 if product in _NEVER_EMULSIFY else None


def _cuts(rows: list[dict[str, Any]]) -> list[tuple[float, float]] | None:
    rising: list[tuple[float, float]] = []
    for share, at_c in sorted(
        _series([row for row in rows if row.get("vapor_temp")], "fraction", _SHARE, "vapor_temp")
    ):
        if not rising or (share > rising[-1][0] and at_c > rising[-1][1]):
            rising.append((share, at_c))
    return rising if len(rising) > 1 else None
