"""Excitation methods: one module each, listed here. Each gets an array whose `aim` is set."""

from collections.abc import Callable

from arraysmith.method import Method, Result, registry

EXCITATIONS: dict[str, Method[Callable[..., Result]]] = registry()
