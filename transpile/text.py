"""Users' text made safe to show."""


def printable(text: str, width: int | None = None) -> str:
    """One line without control characters, cut to `width` if given."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return line if width is None or len(line) <= width else line[: width - 1] + "…"
