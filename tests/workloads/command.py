"""How a workload says what to run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path


class WorkloadError(Exception):
    """A server, a client or a generator of inputs failed."""


@dataclass(frozen=True)
class Command:
    words: Sequence[str | Path]
    variables: Mapping[str, str] = field(default_factory=dict)
    stdin: Path | None = None
