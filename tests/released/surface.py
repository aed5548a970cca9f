"""The public surface as lines of text. `make surface` stores them at a release."""

import importlib
import inspect
import pkgutil

from typer.main import get_command

import dgmvp_cirq
import transpile
from dgmvp_cirq.cli.app import build_app


def public_modules():
    for top in (dgmvp_cirq, transpile):
        yield top
        for found in pkgutil.iter_modules(top.__path__, f"{top.__name__}."):
            if found.ispkg:
                yield importlib.import_module(found.name)
    yield importlib.import_module("dgmvp_cirq.studies.bridge")


def public_things():
    for module in public_modules():
        for name in getattr(module, "__all__", ()):
            thing = getattr(module, name)
            yield f"{module.__name__}.{name}", thing
            bases = thing.__mro__ if inspect.isclass(thing) else ()
            ours = [base for base in bases if base.__module__.startswith(("dgmvp", "transpile"))]
            for member in sorted({m for base in ours for m in vars(base) if m[0] != "_"}):
                yield f"{thing.__name__}.{member}", getattr(thing, member, None)


def arguments(thing):
    """A positional argument carries its place, which callers rely on too."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        f"{place}:{p.name}" if p.kind is p.POSITIONAL_OR_KEYWORD else p.name
        for place, p in enumerate(parameters)
        if p.name[0] != "_"
    ]


def surface():
    found = {name: arguments(thing) for name, thing in public_things()}
    for name, command in get_command(build_app()).commands.items():
        flags = (flag for p in command.params for flag in (*p.opts, *p.secondary_opts))
        found[f"dgmvp-{name}"] = [flag for flag in flags if flag.startswith("-")]
    return found


if __name__ == "__main__":
    for name, words in sorted(surface().items()):
        print(name, *words)
