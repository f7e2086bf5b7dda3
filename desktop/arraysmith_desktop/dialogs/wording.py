"""The library's messages name command options. In a dialog the same things have controls."""

import re

from arraysmith_desktop.widgets import sentence

_CONTROLS = {
    r"give --(phase|amplitude)-unit.*": "choose it above that column",
    r"with --wavelength or --frequency": "in the fields above",
    r"(give )?--decimal.*": "choose the decimal mark",
    r"give --unit.*": "choose the length unit",
    r"pick one, as in --variable.*": "name one as the variable",
    r"(name the columns|choose),? with .*--columns.*": "choose above each column what it holds",
    r"give --encoding": "name its encoding",
    r"give --pattern-(angles|levels).*": r"choose it under \1, above",
    r"--pattern-columns supplies one": "or type the headings above",
    r"; --[a-z-]+( or --[a-z-]+)? (changes that|picks another)": "",
    r"--(pattern-)?(variation|variable|angles|levels) ": r"the \2 ",
    r"--pattern-columns": "the headings",
    r"--(incident-power|phase-origin|positions)": lambda option: f"the {option[1].replace('-', ' ')}",
}


def for_people(text: str) -> str:
    """The message as a sentence that names the dialog's controls."""
    for pattern, replacement in _CONTROLS.items():
        text = re.sub(pattern, replacement, text)  # type: ignore[call-overload]
    return sentence(text)
