"""The service, its storage, file formats and the command line."""

__all__: list[str] = []
