"""Incidents while the server runs. All state here belongs to the event loop, and numerics run in threads.

`service` holds the incidents. Each `incident` takes edits and measurements, its `runner` has an `analyst`
turn them into a `snapshot`, and its `issuer` forecasts from that and publishes on its `stream`.
"""
