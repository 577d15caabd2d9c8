"""Seeded damage to a sample of each format. The result is a refusal, or values that are still possible."""

import random
from datetime import datetime

import numpy as np
import pytest
import shapely

from scem.app.formats import child
from scem.app.formats.forcing import summarise
from scem.app.formats.logs import jobs as logs
from scem.app.formats.shapes import jobs as shapes
from scem.app.schemas.measurements import Measurement
from scem.errors import InputError
from tests.app.formats.forcing.test_grids import corners, flow, grib_wind
from tests.app.formats.test_logs import CLEAN, NDBC, RMC, nmea
from tests.app.formats.test_shapes import FORMS

SENTENCES = nmea(
    RMC, "HEHDT,90.0,T", "WIMWV,45.0,R,14.1,N,A", "IIVDR,180.0,T,,M,2.0,N", RMC.replace("120000", "120001")
)
UNCHECKED = "\n".join(line.partition("*")[0] for line in SENTENCES.split())


def damaged(content, count):
    chance = random.Random(1)
    for _ in range(count):
        data = bytearray(content.encode() if isinstance(content, str) else content)
        for _ in range(chance.randint(1, 3)):
            at, other = chance.randrange(len(data) + 1), chance.randrange(len(data) + 1)
            pieces = [
                b"",
                bytes([chance.randrange(256)]),
                bytes([chance.choice(b'0189-.,;:e"\n\0')]),
                data[other : other + 9],
            ]
            data[at : at + chance.choice([0, 1, 1, 5, len(data)])] = chance.choice(pieces)
        yield bytes(data)


@pytest.mark.parametrize(
    "sample", [CLEAN, NDBC, SENTENCES, UNCHECKED], ids=["csv", "ndbc", "nmea", "bare nmea"]
)
def test_a_damaged_log_gives_valid_measurements_or_a_refusal(sample, saved):
    kept = 0
    for data in damaged(sample, 150):
        try:
            found = logs.read(str(saved(data)), {}, None if sample is CLEAN else "a", [1, 2])
        except InputError:
            continue
        for measurement in found["measurements"]:
            Measurement.model_validate(measurement | {"platform": "a"})
            kept += datetime.fromisoformat(measurement["time"]).year in (2019, 2024)
    assert kept > 25


@pytest.mark.parametrize("form", ["GeoJSON", "KML", "KMZ", "shapefile in EPSG:4326"])
def test_damaged_shapes_are_valid_or_refused(form, saved):
    refused = 0
    for data in damaged(FORMS[form], 100):
        try:
            found = shapes.read(str(saved(data)), {})
        except Exception as error:
            # Archives and shapefiles raise their libraries' errors, which the child turns into refusals.
            assert isinstance(error, InputError) or data.startswith(b"PK")
            refused += bool(child.refusal(error, "file").cause)
            continue
        for shape in found["shapes"]:
            geometry = shapely.geometry.shape(shape["geometry"])
            assert geometry.is_valid and shapely.box(-180, -90, 180, 90).covers(geometry)
    assert refused > 20


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4", "GRIB"])
def test_forcing_cut_anywhere_is_refused_and_garbling_costs_only_the_child(kind, plain, saved, summary):
    x, y = np.linspace(9, 11, 9), np.linspace(71, 69, 9)
    whole = (
        grib_wind(corners(x, y), *flow(*np.meshgrid(x, y)))
        if kind == "GRIB"
        else saved(plain(), format=kind).read_bytes()
    )
    for length in random.Random(1).sample(range(len(whole)), 60):
        with pytest.raises((InputError, OSError)):
            summary(saved(whole[:length]))
    for data in damaged(whole, 3):
        try:
            assert max(summarise(saved(data)).max_speed_m_s.values()) <= 120
        except InputError as error:
            assert error.cause and error.remedy
