"""SCEM: oil spill forecasts that sensors correct.

The stable interfaces are the `scem` command, the HTTP and WebSocket API, and `scem.client`.
Everything else is internal.
"""

__all__: list[str] = []
