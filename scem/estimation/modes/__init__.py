"""The shapes that errors in current and wind can take."""
