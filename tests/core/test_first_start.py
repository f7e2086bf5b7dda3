"""Compiling ahead, and loading from the cache."""

import subprocess
import sys

import numba
import pytest
import scipy.fft

import arraysmith
from arraysmith.base import fourier
from arraysmith.cli import first_start
from arraysmith.cli.warm_up import LATE_KERNELS, PARTS


def test_the_helper_compiles_the_types_that_an_analysis_uses():
    arraysmith.analyze(arraysmith.layouts.sphere(preset="paper").array)
    for kernel, types in LATE_KERNELS.items():
        assert numba.core.sigutils.normalize_signature(types)[0] in kernel.signatures, kernel


def test_the_helpers_parts_exist():
    assert {*first_start._FOR_ANY, *first_start._FOR_FREE} <= PARTS.keys()
    assert (
        "not one of"
        in subprocess.run(
            [sys.executable, "-m", "arraysmith", "compile", "nothing"], capture_output=True, text=True
        ).stderr
    )


def test_an_empty_cache_is_seen(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert first_start.is_cache_empty()
    (tmp_path / "pattern").mkdir()
    (tmp_path / "pattern" / "sources._centre-1.py311.nbi").touch()
    assert not first_start.is_cache_empty()


def test_a_later_command_needs_neither_the_compiler_nor_scipys_fft():
    script = (
        "import sys, arraysmith; arraysmith.analyze(arraysmith.layouts.sphere(preset='paper').array);"
        "print([name for name in ('numba.np.linalg', 'scipy.fft') if name in sys.modules])"
    )
    for _ in range(2):  # The first may have to compile.
        printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.strip() == "[]" or tuple(numba.version_info.short) != (0, 68)


@pytest.mark.parametrize("real", [False, True])
def test_fast_lengths_are_scipys(real):
    lengths = [*range(1, 300), 4097, 123_457]
    assert [fourier.next_fast_len(n, real) for n in lengths] == [scipy.fft.next_fast_len(n, real) for n in lengths]
