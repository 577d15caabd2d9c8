"""Turns readings of current, wind, waves and drift into updates, and decides whom to trust."""
