import os
import secrets

import pytest
import sqlalchemy as sa

from tests.app.serving import Server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One real server for all tests that do it no harm. None of them may make it log a traceback."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
        assert not [line for line in running.log.splitlines() if "Traceback" in line]


@pytest.fixture
def api(server):
    """An admin's HTTP client."""
    return server.http


@pytest.fixture
def incident(server):
    """A small incident on a manual clock: see `serving.body`."""
    created = server.create()
    yield created
    created.call("DELETE")


@pytest.fixture
def postgres():
    """A PostgreSQL server's administrator, outside any transaction."""
    if not (address := os.environ.get("SCEM_TEST_POSTGRES_URL")):
        pytest.skip("SCEM_TEST_POSTGRES_URL is not set: `.ci/run` starts a PostgreSQL and sets it")
    engine = sa.create_engine(
        sa.make_url(address).set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT"
    )
    with engine.connect() as connection:
        yield connection
    engine.dispose()


@pytest.fixture
def postgres_url(postgres):
    """The address of a new, empty database."""
    name = f"scem_test_{secrets.token_hex(4)}"
    postgres.exec_driver_sql(f"CREATE DATABASE {name}")
    yield postgres.engine.url.set(database=name).render_as_string(hide_password=False)
    postgres.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request):
    """SCEM_DATABASE_URL for each kind of database."""
    return request.getfixturevalue("postgres_url") if request.param == "postgresql" else None
