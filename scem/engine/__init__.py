"""The Sheffield Combined Environment Model: grid, flow, waves, oil and ensembles."""

__all__: list[str] = []
