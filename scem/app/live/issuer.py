"""Forecasts from each snapshot, publishes what is new, and records every forecast that was given out."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace

from scem.app import metrics
from scem.app.live import reports, routes, sites
from scem.app.live.context import Context
from scem.app.live.snapshot import Snapshot
from scem.app.live.state import State
from scem.app.refusals import UnavailableError
from scem.app.schemas.base import moment
from scem.app.schemas.forecasts import Forecast, PastForecast
from scem.app.schemas.messages import ForecastMessage, RouteMessage, WaypointsMessage
from scem.app.storage import forecasts
from scem.estimation.guidance.fleet import Plan

log = logging.getLogger(__name__)

Watcher = Callable[[Context, State, Snapshot], Awaitable[None]]
WATCHERS: tuple[Watcher, ...] = (sites.raise_alerts,)
"""Called on the event loop after each forecast is published. They may publish on `state.stream`."""

_OUTLOOK_SHARES = (0.25, 0.5, 1.0)
_UNHEARD_DELAY_S = 2.0
_TIMES_KEPT_PER_REVISION = 64


def route_key(platform: str) -> str:
    return f"route/{platform}"


class Issuer:
    def __init__(self, context: Context, state: State, fail: Callable[[Exception], Awaitable[None]]) -> None:
        self._context, self._state, self._fail = context, state, fail
        self._latest: Snapshot | None = None
        self._plan: Plan | None = None
        self._published = 0
        self._recorded: set[tuple[int, float]] = set()
        self._fresh, self._publishing = asyncio.Event(), asyncio.Lock()
        self._task = asyncio.create_task(self._run())

    def take(self, snapshot: Snapshot) -> None:
        """Routes go out at once. The forecast follows when it is ready, unless a newer one overtakes it."""
        self._latest = replace(snapshot, warnings=(*self._state.warnings(), *snapshot.warnings))
        self._recorded = {entry for entry in self._recorded if entry[0] >= snapshot.revision - 1}
        self._publish_routes(self._latest)
        self._fresh.set()

    async def catch_up(self) -> None:
        """Return once the stream has a forecast at least as new as the snapshot of this moment."""
        wanted = self._latest.revision if self._latest else 0
        async with self._publishing:
            if self._published >= wanted:
                return
            async with self._context.workers.turn():
                snapshot = self._latest
                assert snapshot
                issued = await self._context.workers.run(_forecasts, snapshot)
            await self.record(issued)
            if self._state.status != "failed" and not self._task.done():
                self._state.stream.publish(ForecastMessage(**vars(issued[0]), outlook=issued[1:]))
            self._published = snapshot.revision

    async def record(self, issued: Sequence[Forecast]) -> None:
        new = {(f.revision, f.time.timestamp()): f for f in issued}
        new = {key: forecast for key, forecast in new.items() if key not in self._recorded}
        if not new or len(self._recorded) > 2 * _TIMES_KEPT_PER_REVISION:
            return
        past = [PastForecast(**vars(forecast), recorded=moment(time.time())) for forecast in new.values()]
        try:
            await asyncio.to_thread(
                forecasts.add, self._context.database, self._state.id, self._state.body.step_s, past
            )
            self._recorded.update(new)
        except UnavailableError as error:
            log.warning("A forecast went unrecorded: %s", error.cause, extra={"incident": self._state.id})

    def stop(self) -> None:
        self._task.cancel()

    async def _run(self) -> None:
        while True:
            await self._fresh.wait()
            self._fresh.clear()
            if not self._state.stream.is_heard("forecast"):
                await asyncio.sleep(_UNHEARD_DELAY_S)
                # A replay that nobody watches should not pay for a forecast at every advance.
                if self._fresh.is_set() and self._state.body.clock == "manual":
                    continue
            try:
                await self.catch_up()
            except Exception as error:
                await self._fail(error)
                return
            await self._tell_watchers()

    async def _tell_watchers(self) -> None:
        assert self._latest
        for watcher in WATCHERS:
            try:
                await watcher(self._context, self._state, self._latest)
            except Exception:
                log.exception("A watcher failed", extra={"incident": self._state.id})

    def _publish_routes(self, snapshot: Snapshot) -> None:
        stream, old, self._plan = self._state.stream, self._plan, snapshot.plan
        every = routes.waypoints(snapshot)
        stream.publish(WaypointsMessage(**vars(every)))
        for gone in old.routes if old else ():
            if snapshot.plan.route(gone.platform) is None:
                stream.retract(route_key(gone.platform))
        for route, shaped in zip(snapshot.plan.routes, every.platforms, strict=True):
            if old is None or route != old.route(route.platform):
                message = RouteMessage(**vars(shaped), **(vars(every) | {"platforms": [shaped]}))
                stream.publish(message, route_key(route.platform))


def _forecasts(snapshot: Snapshot) -> list[Forecast]:
    now_s, end_s = snapshot.estimate.now_s, snapshot.estimate.end_s
    times = [None, *(moment(now_s + share * (end_s - now_s)) for share in _OUTLOOK_SHARES)]
    with metrics.FORECAST_SECONDS.time():
        return [reports.forecast(snapshot, time) for time in times]
