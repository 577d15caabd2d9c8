"""Chooses where each platform should measure next: the value, the search and the constraints."""
