"""Which elements of a radar transmit, and which receive."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np

from arraysmith.base.errors import InputError

Side = Literal["tx", "rx"]
Role = Literal["tx", "rx", "both"]
SIDES: tuple[Side, Side] = ("tx", "rx")
SIDE_TITLES: dict[Side, str] = {"tx": "Transmitters", "rx": "Receivers"}
_SPELLINGS: dict[Role, str] = {
    "tx": "tx t transmit transmits transmitter transmitting",
    "rx": "rx r receive receives receiver receiving",
    "both": "both txrx rxtx tr trx transceiver transmitreceive",
}
_ROLE_OF = {word: role for role, words in _SPELLINGS.items() for word in words.split()}


def role_named(text: str) -> Role | None:
    """The role that a table's cell names, in any case and with any punctuation; None if it names none."""
    return _ROLE_OF.get("".join(filter(str.isalnum, text)).lower())


def checked_roles(roles: Sequence[str], count: int) -> tuple[Role, ...]:
    """The roles of `count` elements, if each is one that exists."""
    if isinstance(roles, str) or len(roles) != count:
        raise InputError(f"must be {count} roles, one for each element", "roles")
    named = [role_named(str(role)) for role in roles]
    if None in named:
        raise InputError(f"element {named.index(None) + 1} must be one of {', '.join(get_args(Role))}", "roles")
    return tuple(filter(None, named))


def rows_by_side(roles: Sequence[Role]) -> tuple[np.ndarray, np.ndarray]:
    """The indices of the elements that transmit, and of those that receive. Each side must have one."""
    names = np.array(roles)
    transmitting, receiving = np.flatnonzero(names != "rx"), np.flatnonzero(names != "tx")
    if not (len(transmitting) and len(receiving)):
        missing = "receives" if len(transmitting) else "transmits"
        raise InputError(f"no element {missing}, so there is no two-way pattern", "roles")
    return transmitting, receiving
