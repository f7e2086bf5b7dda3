"""Runs every command and snippet in the manual, page by page, and follows its links."""

import re
import runpy
import shlex
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest

from arraysmith import __version__
from arraysmith.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).with_suffix("").as_posix())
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


def test_the_reference_is_in_step():
    for path, text in runpy.run_path(str(ROOT / "packaging" / "make_reference.py"))["pages"]().items():
        assert path.read_text("utf-8") == text, "run python packaging/make_reference.py"


def test_the_site_builds_strictly_and_needs_no_network(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path / "site"]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    for page in (tmp_path / "site").rglob("*.html"):
        loaded = re.findall(r'<(?:script|link|img)[^>]*(?:src|href)="([^"]+)"', page.read_text("utf-8"))
        assert page.name == "404.html" or all((page.parent / each).exists() for each in loaded), page


def test_the_changelog_is_for_this_version():
    assert re.search(r"^## (.+)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)[1] == __version__
