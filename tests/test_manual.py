"""Runs every command and snippet in the manual, page by page, and follows its links."""

import re
import shlex
from itertools import pairwise
from pathlib import Path

import pytest

from arraysmith.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_page(page, display, capsys):
    text = page.read_text("utf-8")
    for language, block in re.findall(r"```(\w*)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(compile(block, page.name, "exec"), {"__name__": "manual"})
            continue
        assert language == "console"
        for program, *arguments in map(shlex.split, block.splitlines()):
            assert (program, main(arguments)) == ("arraysmith", 0), capsys.readouterr().err
            assert all(Path(name).stat().st_size for flag, name in pairwise(arguments) if flag == "-o")
    for target, anchor in re.findall(r"\]\(([^)#]+)(?:#([^)]+))?\)", text):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.+)", (page.parent / target).read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
