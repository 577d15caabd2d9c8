"""Synthetic twin cases, whose truth owes nothing to the engine, and the demo that runs on one."""
