"""Wording that the add-on and the command share."""


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Such as "1 key" or "1,200 keys"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
