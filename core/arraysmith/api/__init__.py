"""The functions that scripts call. Their parameters have the names of the command line's options."""

from arraysmith.api.files import load, load_element, render, save
from arraysmith.api.judging import analyze, check, find, study
from arraysmith.api.steps import adjust, excite, feed, layout, pair

__all__ = [
    "adjust", "analyze", "check", "excite", "feed", "find", "layout", "load", "load_element", "pair",
    "render", "save", "study",
]  # fmt: skip
