"""What every log format is read into."""

from dataclasses import dataclass, field


@dataclass
class Record:
    """One row. `values` are in SI units and degrees, by role, with vectors as east and north."""

    line: int
    time_s: float
    values: dict[str, float]
    platform: str = ""
    id: str = ""


@dataclass
class Records:
    format: str
    items: list[Record] = field(default_factory=list)
    refused: list[tuple[int, str]] = field(default_factory=list)
    """The line of each row that cannot be used, and the reason."""
    columns: dict[str, str] = field(default_factory=dict)
    """The heading or sentence that each role was read from."""
    ignored: list[str] = field(default_factory=list)
