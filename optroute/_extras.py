"""Imports the optional dependencies."""

from importlib import import_module
from typing import Any

from optroute._errors import InputError


def required(module: str, extra: str, purpose: str) -> Any:
    """The module, or an error that says what to install."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"{purpose} needs {module.partition('.')[0]}: pip install 'optroute[{extra}]'"
        ) from None
