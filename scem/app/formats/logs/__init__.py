"""Measurement logs in CSV, NDBC text and NMEA 0183."""
