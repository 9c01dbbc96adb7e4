"""Arguments that need no checking are taken as they are typed.

To check even one, a recent Typer loads pydantic, which takes as long as a small projection.
"""

from collections.abc import Callable
from inspect import signature
from pathlib import Path
from typing import Any, get_args

from typer.core import TyperCommand, TyperGroup

_PLAIN: dict[object, Callable[[Any], object]] = {
    bool: bool,
    str: str,
    str | None: str,
    list[str]: list,
    list[str] | None: list,
    Path: Path,
    Path | None: Path,
    list[Path]: lambda names: [Path(name) for name in names],
}
"""How to convert what is typed, for each kind of parameter that cannot be mistyped."""


class Command(TyperCommand):
    """Typer splits the words. It reads them too if any is missing, left over or to be checked."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        found, left_over, _ = self.make_parser(ctx).parse_args(list(args))
        typed = {name: value for name, value in found.items() if _is_given(value)}
        values = None if left_over else self._plain_values(typed)
        if values is None:
            return super().parse_args(ctx, args)
        ctx.params.update(values)
        return []

    def _plain_values(self, typed: dict[str, Any]) -> dict[str, object] | None:
        assert self.callback is not None
        parameters, values = signature(self.callback).parameters, {}
        for name, parameter in parameters.items():
            if name in typed and (convert := _converter(parameter.annotation)):
                values[name] = convert(typed[name])
            elif name in typed or parameter.default is parameter.empty:
                return None
            elif parameter.default is not None:  # Typer fills in None, which some releases refuse.
                values[name] = parameter.default
        # Only --help is not a parameter.
        return values if typed.keys() <= parameters.keys() else None


def _is_given(value: object) -> bool:
    """Each release of Typer has its own mark for an absent argument."""
    return isinstance(value, str | bool) or (isinstance(value, list | tuple) and bool(value))


def _converter(annotation: object) -> Callable[[Any], object] | None:
    kind, declared = get_args(annotation)
    # Unless it is told not to, Typer checks that a path can be read.
    return None if Path in (kind, *get_args(kind)) and declared.readable else _PLAIN.get(kind)


class Group(TyperGroup):
    def get_help_option(self, ctx: Any) -> Any:
        """A flag that is true or false is not checked, but by default an absent one is None."""
        if option := super().get_help_option(ctx):
            option.default = False
        return option
