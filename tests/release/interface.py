"""The commands and the public Python names of whichever scoresync is imported, as plain data.

As a script it prints them, which is how a release's were frozen.
"""

import dataclasses
import inspect
import json

import typer

import scoresync
from scoresync import engraving, plugin
from scoresync.cli.main import app

RENDERER = (
    "scene",
    "scene_seconds",
    "receive",
    "cues",
    "landmarks",
    "differs_by_device",
    "changed",
)
"""What docs/plugins.md offers. test_plugins.py has the rest that a subclass could come to use."""


def commands(command=None, path="scoresync"):
    """Each option by each of its spellings, and each argument by its place."""
    command, found = command or typer.main.get_command(app), {}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        names = [f"#{arguments.index(each) + 1}"] if each in arguments else each.opts
        for name in (*names, *each.secondary_opts):
            found[name] = {
                "required": each.required,
                "is_flag": getattr(each, "is_flag", False),
                "repeats": each.multiple or each.nargs == -1,
                "default": str(each.default),
                "variable": each.envvar,
            }
    everything = {path: found}
    for name, child in getattr(command, "commands", {}).items():
        everything |= commands(child, f"{path} {name}")
    return everything


def public_names():
    """For what can be called, its parameters; and None for the rest."""
    named = {f"{m.__name__}.{n}": getattr(m, n) for m in (scoresync, plugin) for n in m.__all__}
    named["scoresync.engraving.engrave"] = engraving.engrave
    named["scoresync.engraving.Engraved"] = engraving.Engraved
    named["score.settings"] = inspect.get_annotations(plugin.Score)["settings"]
    found = {}
    for name, value in named.items():
        found[name] = parameters_of(value)
        if inspect.isclass(value) and not issubclass(value, Exception):
            found |= {f"{name}.{n}": parameters_of(each) for n, each in members_of(value).items()}
    return found


def members_of(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = RENDERER if kind is plugin.Renderer else dir(kind)
    members = {name: getattr(kind, name) for name in names if not name.startswith("_")}
    return dict.fromkeys(field.name for field in fields) | members


def parameters_of(value):
    """As Python writes them, without types: `a`, `b=`, `*c`, and `*d=` for a keyword alone."""
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return None
    stars = {"VAR_POSITIONAL": "...", "KEYWORD_ONLY": "*", "VAR_KEYWORD": "**"}
    return [
        stars.get(each.kind.name, "") + each.name + "=" * (each.default is not each.empty)
        for each in parameters
    ]


if __name__ == "__main__":
    sections = {"commands": commands(), "python": public_names()}
    blocks = (
        f' "{title}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in rows.items())
        + "\n }"
        for title, rows in sections.items()
    )
    print("{\n" + ",\n".join(blocks) + "\n}")
