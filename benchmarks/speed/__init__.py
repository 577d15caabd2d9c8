"""The engine's speed: beside OpenOil, beside a bare loop, and as the problem grows."""
