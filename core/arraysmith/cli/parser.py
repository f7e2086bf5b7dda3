"""The parser of a command. Its help shows an example and the command's own options, and only names the shared ones."""

import argparse
import re
import shlex
import textwrap
from collections.abc import Sequence
from typing import Any, NoReturn

from arraysmith.base.errors import InputError
from arraysmith.base.parameters import options_of
from arraysmith.catalogue import example_of, takes_array
from arraysmith.model.method import Method

_WIDTH = 100


class Parser(argparse.ArgumentParser):
    """`command` is what follows "arraysmith", and `operands` are the files that it takes."""

    def __init__(self, command: str, description: str, examples: Sequence[str], operands: str = "") -> None:
        super().__init__(f"arraysmith {command}", add_help=False, allow_abbrev=False)
        self._summary, self._examples = description, examples
        self._usage = " ".join(filter(None, (self.prog, operands, "[options]")))
        self._shared: list[argparse._ArgumentGroup] = []
        # Without this, -4e1 would pass for an option.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf|nan)", re.IGNORECASE)
        self.set_defaults(table_notes=[])  # From reading the tables that options name.
        self.add_argument("-h", "--help", action="help", help=argparse.SUPPRESS)
        self.add_argument("--help-all", action=_HelpAll, nargs=0, dest=argparse.SUPPRESS, help=argparse.SUPPRESS)

    def shared_group(self, title: str) -> argparse._ArgumentGroup:
        """A group of the options that many commands have. Only --help-all explains them."""
        group = self.add_argument_group(title)
        self._shared.append(group)
        return group

    def hide(self, names: Sequence[str]) -> None:
        """Leaves these options out of the help. They are still parsed, so that their refusal can say why."""
        for action in self._actions:
            if action.dest in names:
                action.help = argparse.SUPPRESS

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")

    def format_help(self, explains_shared: bool = False) -> str:
        formatter = argparse.HelpFormatter(self.prog, width=_WIDTH)
        for group in self._action_groups:
            if explains_shared or group not in self._shared:
                formatter.start_section(group.title)
                formatter.add_arguments(group._group_actions)
                formatter.end_section()
        examples = "\n".join(f"  arraysmith {line}" for line in self._examples)
        parts = [f"usage: {self._usage}", textwrap.fill(self._summary, _WIDTH), f"example:\n{examples}"]
        parts.append(formatter.format_help().strip("\n"))
        if self._shared and not explains_shared:
            parts.append("\n".join(["shared options (--help-all explains them):", *self._names_of_shared()]))
        return "\n\n".join(parts) + "\n"

    def _names_of_shared(self) -> list[str]:
        lines = []
        for group in self._shared:
            flags = [each.option_strings[0] for each in group._group_actions if each.help != argparse.SUPPRESS]
            text = f"{group.title}: {' '.join(flags)}"
            if flags:
                lines += textwrap.wrap(
                    text, _WIDTH, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False
                )
        return lines


class _HelpAll(argparse.Action):
    def __call__(self, parser: Any, *_: Any, **__: Any) -> None:
        print(parser.format_help(explains_shared=True), end="")
        parser.exit()


def example_lines(command: str, method: Method) -> list[str]:
    """The method's example as commands. One that needs an array begins by making it."""
    example = example_of(command, method)
    call = f"{command} {method.name}"
    own = _as_options(example.parameters, {name: each.flag for name, each in options_of(method.parameters).items()})
    if not takes_array(command, method):
        return [f"{call} {own} -o {'array.json' if command == 'layout' else 'table.csv'}"]
    layout = f"layout {example.layout} {_as_options(example.layout_parameters, {})} -o array.json"
    output = "table.csv" if command == "study" else "result.json"
    return [layout, " ".join(filter(None, (call, "array.json", own, "-o", output)))]


def _as_options(values: dict[str, Any], flags: dict[str, str]) -> str:
    words = []
    for name, value in values.items():
        is_table = isinstance(value, list) and bool(value) and isinstance(value[0], tuple)
        for row in value if is_table else [value]:
            words.append(flags.get(name, "--" + name.replace("_", "-")))
            words += map(str, row) if isinstance(row, list | tuple) else [str(row)]
    return shlex.join(words)
