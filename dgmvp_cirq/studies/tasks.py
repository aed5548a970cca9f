"""A unit of work that is named by its inputs and seeds itself."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

Entries = dict[str, Any]


@dataclass(frozen=True)
class Task:
    """`inputs` is plain JSON and holds all that the result depends on, the covariance included."""

    kind: str
    inputs: Entries

    @cached_property
    def name(self) -> str:
        text = json.dumps([self.kind, self.inputs], sort_keys=True, allow_nan=False)
        return hashlib.sha256(text.encode()).hexdigest()[:24]

    @property
    def seed(self) -> int:
        return int(self.name[:8], 16)


@dataclass(frozen=True)
class Finished:
    """A task's rows of results, or the error that it ended in."""

    task: Task
    rows: list[Entries] | None = None
    error: str | None = None
    seconds: float = 0.0
