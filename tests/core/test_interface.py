"""The public interface: its functions, their help and stubs, and how its values print."""

import doctest
import inspect
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot

import arraysmith
from arraysmith import Array, InputError, analyze, check, excitations, feeds, layouts, render, studies
from arraysmith.base.parameters import options_of
from arraysmith.catalogue import METHODS
from arraysmith.cli.main import main
from arraysmith.cli.parser import example_lines
from arraysmith.typed.functions import MODULES
from arraysmith.typed.stubs import stub_path, stub_text

EACH_METHOD = [(command, name) for command, methods in METHODS.items() for name in methods]
PUBLIC = {name: getattr(arraysmith, name) for name in arraysmith.__all__ if name not in MODULES.values()}
PUBLIC |= {f"Array.{name}": getattr(Array, name) for name in ("steered", "subset", "replace")} | {"all": arraysmith}


def function_of(command, name):
    return getattr(getattr(arraysmith, MODULES[command]), name.replace("-", "_"))


def run_examples(documented):
    examples = doctest.DocTestParser().get_doctest(inspect.getdoc(documented), {}, "help", None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    pyplot.close("all")
    assert (failed, tried > 1) == (0, True)


@pytest.mark.parametrize("name", PUBLIC)
def test_each_public_name_has_an_example_that_runs(display, name):
    documented = PUBLIC[name]
    run_examples(documented)
    if inspect.isfunction(documented) and "." not in name:
        assert "Returns\n-------" in inspect.getdoc(documented)
        parameters = inspect.getdoc(documented).partition("Parameters\n----------")[2]
        assert all(re.search(rf"\b{each}\b", parameters) for each in inspect.signature(documented).parameters)


@pytest.mark.parametrize(("command", "name"), EACH_METHOD)
def test_each_method_has_a_function_that_follows_its_model(command, name, capsys):
    function, method = function_of(command, name), METHODS[command][name]
    keywords = inspect.signature(function).parameters
    for option in options_of(method.parameters).values():
        if (command, option.name) != ("layout", "steer"):
            assert np.array_equal(keywords[option.name].default, option.default)
            assert f"\n{option.name} : " in function.__doc__
    assert f'"{name}"' in getattr(arraysmith, command).__doc__
    run_examples(function)
    for line in example_lines(command, method):
        assert main(shlex.split(line)) == 0, capsys.readouterr().err


@pytest.mark.parametrize("command", MODULES)
def test_the_stubs_are_in_step(command):
    assert stub_path(command).read_text("utf-8") == stub_text(command), "run python -m arraysmith.typed.stubs"


def test_only_the_given_keywords_count():
    assert len(layouts.latin(preset="LC5").array) == 25
    assert layouts.free(elements=8, radius="60mm", frequency="10GHz", iterations=1).warnings == []
    assert "was not used" in layouts.sphere(elements=8, time_limit=3).warnings[0]
    with pytest.raises(InputError, match="elemnts"):
        layouts.line(elemnts=3)
    with pytest.raises(TypeError, match="takes an array"):
        excitations.taper(sidelobe=-30)


def test_mypy_checks_a_script():
    right = [
        "import arraysmith",
        "from arraysmith import excitations, layouts",
        'array = layouts.free(elements=20, radius="5cm", frequency=1e9, fixed=[(0, 0)], element="patch").array',
        'arraysmith.studies.scan(excitations.taper(array, kind="taylor").array, points=3).tables[0].to_dict()',
    ]
    wrong = ['layouts.free(elements="many")', "layouts.line(elemnts=3)", 'excitations.taper(array, kind="tailor")']
    Path("script.py").write_text("\n".join(right + wrong))
    root = Path(__file__).parents[2]
    command = [sys.executable, "-m", "mypy", "--follow-imports", "silent", str(Path("script.py").resolve())]
    report = subprocess.run(
        command, cwd=root, capture_output=True, text=True, env=os.environ | {"NO_COLOR": "1"}
    ).stdout
    assert set(re.findall(r"script.py:(\d+): error", report)) == {"5", "6", "7"}, report


def test_values_print_as_tables():
    array = Array(np.c_[np.arange(30) / 2, np.zeros((30, 2))], names=["<b>", *map(str, range(29))])
    lines = str(array).splitlines()
    assert (len(lines), lines[2].split()[0], lines[-1].split()[1]) == (13, "<b>", "14.5")
    assert "&lt;b&gt;" in array._repr_html_()
    assert re.search(r"Directivity +14.77 dBi", repr(analyze(array)))
    verdicts = check(array, sidelobe=-20)
    assert re.search(r"sidelobe +dB +−20 +−13.23 +−6.771 +MISSED", str(verdicts))
    assert verdicts.tables[0].to_dict()["limit"] == [-20]
    assert re.search(
        r"Array of 30 elements.*channels +15", str(feeds.regular(array, groups="rings", count=15)), re.DOTALL
    )
    assert studies.scan(array, points=3)._repr_html_().count("<tr>") >= 4


def test_render_hands_over_its_figure_or_plotter(display):
    array = layouts.line(elements=8, spacing=1).array
    with pytest.warns(UserWarning, match="grating lobes"):
        figure, plotter = render(array, view="cuts"), render(array, size=(300, 200))
    assert max(np.max(line.get_ydata()) for line in figure.axes[0].lines) == pytest.approx(0, abs=0.01)
    assert (tuple(plotter.window_size), len(plotter.renderers[0].actors) > 0) == ((300, 200), True)
    plotter.close()
    pyplot.close(figure)


def test_help_leads_with_an_example_and_the_own_options(capsys):
    def help_of(*words):
        with pytest.raises(SystemExit):
            main(list(words))
        return capsys.readouterr().out

    text = help_of("layout", "line", "--help")
    assert text.index("example:") < text.index("--spacing X") < text.index("shared options") < text.index("--weights")
    assert len(text.splitlines()) < 40
    assert "a row for each element" in help_of("layout", "line", "--help-all")
    assert "--weights" not in help_of("find", "--help") + help_of("find", "--help-all")
