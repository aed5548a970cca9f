"""The command that reproduces a run."""

import shlex
from collections.abc import Collection

from typer import Context


def command_line(context: Context, leave_out: Collection[str] = ()) -> str:
    """The flags that differ from their defaults, however the command was called."""
    words = ["dgmvp", str(context.info_name)]
    for flag in context.command.params:
        value = context.params.get(str(flag.name))
        if flag.name in leave_out or value in (None, flag.default):
            continue
        if isinstance(value, bool):
            words.append((flag.opts if value else flag.secondary_opts)[0])
            continue
        name = flag.opts[:1] if flag.param_type_name == "option" else []
        for each in value if isinstance(value, list | tuple) else [value]:
            words += [*name, str(each)]
    return shlex.join(words)
