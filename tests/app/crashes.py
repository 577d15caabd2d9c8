"""Kills a server at random moments while a platform reports, and compares it with one left alone."""

import contextlib
import json
import random
import threading
from typing import NamedTuple

import httpx
from websockets.exceptions import ConnectionClosed

from tests.app.serving import at, reading, receive

IN_FLIGHT = 20
PER_HOUR = 400
MOST_PER_LIFE = 5000


class Outcome(NamedTuple):
    acknowledged: int
    lost: int
    same_state: bool


def numbered(n):
    return reading(n, n / PER_HOUR, north_m_s=-0.1 - 0.01 * (n % 7))


def crash_during_ingest(victim, unbroken, kills, seed):
    rng, incident = random.Random(seed), victim.create()
    token, acknowledged, lost = incident.enlist(), 0, set()
    for _ in range(kills):
        incident.post("/advance", {"to": at(acknowledged / PER_HOUR)})
        # The clock moves on too, so that kills also fall in analyses and in the writing of checkpoints.
        mover = threading.Thread(target=_advance, args=(incident, acknowledged / PER_HOUR))
        killer = threading.Timer(rng.uniform(0.05, 0.6), victim.process.kill)
        with incident.socket("/ingest", token) as socket, contextlib.suppress(ConnectionClosed):
            killer.start()
            mover.start()
            for n in range(acknowledged, acknowledged + IN_FLIGHT):
                socket.send(json.dumps(numbered(n)))
            for _ in range(MOST_PER_LIFE):
                assert receive(socket, "ack", "error")["id"] == str(acknowledged)
                acknowledged += 1
                socket.send(json.dumps(numbered(acknowledged + IN_FLIGHT - 1)))
        killer.join()
        mover.join()
        victim.restart()
        lost |= set(map(str, range(acknowledged))) - {item["id"] for item in incident.logged()}

    total, twin = acknowledged + IN_FLIGHT, unbroken.create()
    twin.enlist()
    incident.post("/measurements", [numbered(n) for n in range(acknowledged, total)])
    for first in range(0, total, 10_000):
        twin.post("/measurements", [numbered(n) for n in range(first, min(first + 10_000, total))])
    states = []
    for each in (incident, twin):
        each.advance(total / PER_HOUR)
        forecast = each.get("/forecast", time=at(total / PER_HOUR + 1))
        states.append((each.oil(), forecast["bound_90"], forecast["budget_m3"]))
    return Outcome(acknowledged, len(lost), states[0] == states[1])


def _advance(incident, hours):
    with contextlib.suppress(httpx.TransportError):
        for _ in range(50):
            incident.call("POST", "/advance", json={"to": at(hours)})
