"""A sampler's failure. Training catches it, so nothing heavy is imported here."""

from pathlib import Path
from typing import Any


class JobError(RuntimeError):
    """A job failed. What was paid for until then is saved.

    Args:
        message: What failed, and where the counts are.
        record: The file with those counts, or None if there were none. It is also an attribute.

    Attributes:
        partial: The best angles so far: a `Training` from `train`, a `Result` from `solve`.
    """

    def __init__(self, message: str, record: Path | None = None) -> None:
        super().__init__(message)
        self.record = record
        self.partial: Any = None
