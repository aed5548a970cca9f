"""The error raised for bad input, and checks that several stages share."""

from numbers import Integral


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and, where one exists, the remedy."""


class TooLargeError(InputError):
    """A size past one of the limits of enumeration or simulation."""


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    """`value` as an int, provided it is a whole number within the bounds."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    bounds = f"of at least {least}" if most is None else f"from {least} to {most:,}"
    raise InputError(f"{name} must be a whole number {bounds}, not {value!r}")
