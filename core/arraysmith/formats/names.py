"""Matches the names of ports or elements across files, which seldom spell them alike.

HFSS calls a source `P3:1` and its port `P3`. CST calls a file `farfield (f=5) [3]` and its port `CST MWS port 3`. So
names are compared in several ways, from the strictest on, until one of them pairs every name with exactly one other.
"""

import re
from collections.abc import Callable, Hashable, Sequence

from arraysmith.base.notices import Notice

_MODE = re.compile(r"(?::\d+|_T\d+)$")  # HFSS's modes and terminals.
_Keys = Callable[[Sequence[str]], Sequence[Hashable]]


def order_by_name(wanted: Sequence[str], given: Sequence[str]) -> list[int] | None:
    """For each wanted name, the index of its match among the given ones. None if they cannot all be paired."""
    if len(wanted) != len(given):
        return None
    ways: tuple[_Keys, ...] = (list, _words, _words_without_mode, _labelled_numbers, _varying_words, port_numbers)
    for keys_of in ways:
        places = {key: index for index, key in enumerate(keys_of(given))}
        keys = keys_of(wanted)
        if len(places) == len(given) and set(keys) == places.keys():
            return [places[key] for key in keys]
    return None


def port_numbers(names: Sequence[str]) -> list[tuple[int, ...]]:
    """The numbers in each name, without those that are the same in all, such as a frequency."""
    numbers = [[int(digits) for digits in re.findall(r"\d{1,18}", name)] for name in names]
    if len({len(each) for each in numbers}) > 1:
        return list(map(tuple, numbers))
    varying = [column for column in zip(*numbers, strict=True) if len(set(column)) > 1]
    return list(zip(*varying, strict=True)) if varying else [()] * len(names)


def natural_key(name: str) -> list[tuple[str, int]]:
    """Sorts names as people do, with port2 before port10."""
    return [(text.casefold(), int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d{0,18})", name)]


def order_only(what: str, wanted: Sequence[str] | None, given: Sequence[str] | None) -> Notice:
    """The warning that `what` was matched by its order, because its `given` names are missing or are not the
    `wanted`.
    """
    if not given:
        reason = "the file names none"
    elif not wanted:
        reason = "the layout's elements have no names"
    else:
        reason = f"its names ({_first_few(given)}) do not match"
    order = f" ({_first_few(wanted)})" if wanted else ""
    return Notice("order-only", f"{what} were matched by their order alone{order}, because {reason}.")


def _first_few(names: Sequence[str]) -> str:
    return ", ".join(name[:40] for name in names[:3]) + (", …" if len(names) > 3 else "")


def _words(names: Sequence[str]) -> list[tuple[str, ...]]:
    """The runs of letters and of digits in each name, with no case and no leading zeros."""
    return [tuple(re.findall(r"[^\W\d_]+|[1-9]\d*|0(?!\d)", name.casefold())) for name in names]


def _words_without_mode(names: Sequence[str]) -> list[tuple[str, ...]]:
    return _words([_MODE.sub("", name) for name in names])


def _labelled_numbers(names: Sequence[str]) -> list[frozenset[tuple[str, int]]]:
    """Each number with the initial of the word before it, in any order, so that row1col2 is c2r1."""
    pairs = (re.findall(r"([^\W\d_])[^\W\d_]*[\W_]*(\d{1,18})", name.casefold()) for name in names)
    return [frozenset((initial, int(digits)) for initial, digits in each) for each in pairs]


def _varying_words(names: Sequence[str]) -> list[tuple[str, ...]]:
    """The words of each name, without those that stand at the same place in all."""
    words = _words(names)
    if len({len(each) for each in words}) > 1:
        return words
    varying = [column for column in zip(*words, strict=True) if len(set(column)) > 1]
    return list(zip(*varying, strict=True)) if varying else [()] * len(names)
