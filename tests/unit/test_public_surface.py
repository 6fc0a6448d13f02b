"""What a program may rely on. Lines may be added to the list, and never changed or taken out.

`python -m tests.unit.test_public_surface` prints today's.
"""

import inspect
from dataclasses import fields, is_dataclass
from pathlib import Path

import typer.main

import goldenhour as gh
from goldenhour.cli import app

PROMISED = Path(__file__).parents[1] / "samples" / "public-surface.txt"


def arguments(name, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.name not in ("self", "cls"):
            by_place = "" if argument.kind >= argument.KEYWORD_ONLY else f"{place}: "
            optional = "" if argument.default is argument.empty else "="
            yield f"{name}({by_place}{argument.name}{optional})"


def members(name, kind):
    """Of a record, only its fields, `to_dict` and `at_rest` are public."""
    names = vars(kind)
    if hasattr(kind, "model_fields"):
        names = [*kind.model_fields, *{"to_dict", "at_rest"} & set(dir(kind))]
    elif is_dataclass(kind):
        names = [*names, *(field.name for field in fields(kind))]
    for member in names:
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isfunction(value := getattr(kind, member, None)):
                yield from arguments(f"{name}.{member}", value)


def python_names():
    yield from arguments("Client", gh.Client)
    yield "Client.url"
    for name in gh.__all__:
        value = getattr(gh, name)
        yield name
        yield from members(name, value) if inspect.isclass(value) else arguments(name, value)


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"goldenhour {name}"
        for parameter in command.params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"goldenhour {name} {flag}"


def surface():
    return sorted({*python_names(), *flags()})


def test_every_promised_name_argument_and_flag_is_there_and_none_is_added_unawares():
    assert surface() == PROMISED.read_text().splitlines()


if __name__ == "__main__":
    print(*surface(), sep="\n")
