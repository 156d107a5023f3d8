"""Turns keyword arguments into the command line's flags, and those in a message back again."""

import re
from collections.abc import Mapping
from typing import Any

_CHOICES = "day-first|month-first|point|comma|pad|skip|keep|none|backslash|doubling|append|replace"
_LOAD_FLAGS = (
    "all-text|cluster|columns|dates|decimal|delimiter|encoding|escape|exclude|footer|header-repeats"
    "|header|key|mode|null|query|quote|sheet|skip|types|uneven|unnest|upload-id"
)
# One that follows a quote or a letter is a part of the user's own text.
_IN_LOAD = re.compile(
    rf"(?<![\w'\"/=-])--({_LOAD_FLAGS})(?![\w-])(?: ({_CHOICES}|\d+|'.'|\S+=\w+)(?![\w-]))?"
)
_ANY = re.compile(r"(?<![\w\"/=-])--([a-z][a-z-]*)")
_SWITCHES = ("all_text", "header")


def written(options: Mapping[str, Any]) -> list[str]:
    """Keyword arguments as flags: all_text=True, null=["?"] and types={"id": "text"}."""
    flags = []
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, Mapping):
            flags += [f"{flag}={key}={each}" for key, each in value.items()]
        elif isinstance(value, list | tuple):
            flags += [f"{flag}={each}" for each in value]
        elif value is not None and value is not False:
            flags.append(flag if value is True else f"{flag}={value}")
    return flags


def for_load(message: str) -> str:
    """A message of the readers, in which --dates day-first has become dates="day-first"."""
    unknown = re.match(r"There is no option|Invalid value for option", message)
    return _ANY.sub(_name, message) if unknown else _IN_LOAD.sub(_argument, message)


def for_open(message: str) -> str:
    """A message of a server that open() has started, in which --max-joins has become max_joins."""
    return _ANY.sub(_name, message)


def _name(flag: re.Match[str]) -> str:
    return "keys" if flag[1] == "key" else flag[1].replace("-", "_")


def _argument(flag: re.Match[str]) -> str:
    name, value = _name(flag), flag[2]
    if name in _SWITCHES:
        return f"{name}=True" + (f" {value}" if value else "")
    if value is None or value.isdigit() or value.startswith("'"):
        return f"{name}={value or '...'}"
    column, _, kind = value.rpartition("=")
    return f'{name}={{"{column}": "{kind}"}}' if column else f'{name}="{value}"'
