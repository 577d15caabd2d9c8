"""Corrects the model from measurements, and chooses where to measure next."""

__all__: list[str] = []
