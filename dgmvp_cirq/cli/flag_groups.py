"""Lets a command take a whole group of flags as one parameter, a dataclass of typer options."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of each dataclass parameter in place of that parameter."""
    own = inspect.signature(command, eval_str=True).parameters
    groups = {
        name: inspect.signature(parameter.annotation).parameters
        for name, parameter in own.items()
        if isinstance(parameter.annotation, type) and is_dataclass(parameter.annotation)
    }
    parameters = [
        flag.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, parameter in own.items()
        for flag in (groups[name].values() if name in groups else [parameter])
    ]

    @functools.wraps(command)
    def expanded(**arguments: Any) -> None:
        filled = {
            name: own[name].annotation(**{flag: arguments.pop(flag) for flag in flags})
            for name, flags in groups.items()
        }
        command(**filled, **arguments)

    vars(expanded)["__signature__"] = inspect.Signature(parameters)
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded


def given(**flags: Any) -> dict[str, Any]:
    """Those that the user set."""
    return {name: value for name, value in flags.items() if value is not None}
