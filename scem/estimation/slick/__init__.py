"""Corrects where the oil is."""
