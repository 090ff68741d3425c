"""A user's own methods on the command line. Loading either kind runs the user's code."""

import inspect
import os
import pkgutil
import sys
from collections.abc import Callable
from typing import Any

import agents


def own_method(name: str) -> Callable[..., Any] | None:
    """A saved Stable-Baselines3 model or `module:function`; `None` for any other name."""
    if name.partition(":")[0] in agents.METHODS:
        return None
    if name.lower().endswith(".zip"):
        return agents.as_method(name)
    if ":" not in name:
        return None
    function = _function_called(name)
    return agents.as_method(function) if _takes_a_mask(function) else function


def own_policy(name: str) -> Callable[..., Any] | None:
    """A policy for the running line, given as `module:function`; `None` for any other name."""
    if name.lower().endswith(".zip"):
        raise ValueError(
            f"{name} does not record the options of the running line that it was trained on; save its policy with "
            "agents.LiveAgent.from_policy(model.policy).save(FOLDER) and name agent:FOLDER"
        )
    return _function_called(name) if ":" in name else None


def _function_called(name: str) -> Callable[..., Any]:
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    try:
        function = pkgutil.resolve_name(name)
    except (ImportError, AttributeError, ValueError) as error:
        raise ValueError(f"cannot load {name} as module:function: {error}") from None
    if not callable(function):
        raise ValueError(f"{name} is no function")
    return function


def _takes_a_mask(function: Callable[..., Any]) -> bool:
    """A policy takes an observation and a mask; a method takes a line, and perhaps its limits."""
    parameters = inspect.signature(function).parameters.values()
    required = [each.name for each in parameters if each.default is each.empty and not each.kind.name.startswith("VAR")]
    return len(set(required) - {"seed", "time_limit", "iterations", "threads", "rng"}) == 2
