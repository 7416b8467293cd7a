"""Options and parameter values, checked as far as is needed to pass them on safely. Perp itself judges their meaning."""

import difflib
import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from ._errors import refusal

Option: TypeAlias = str | float | None

OPTIONS = (
    "method", "effort", "tolerance", "gap_tolerance", "time_limit_seconds", "starts", "seed", "threads", "warm_start", "diagnostics",
    "sensitivities", "relax_integrality", "max_outer_iterations", "beta", "beta_final", "rho", "lambda0", "inner_solver", "equality_form",
)


def option_texts(options: Mapping[str, Option]) -> dict[str, str]:
    """Only the solver's options pass, so that no keyword can turn into another flag of the tool or parameter of a request."""
    texts: dict[str, str] = {}
    for given, value in options.items():
        name = "time_limit_seconds" if given == "time_limit" else given
        if name not in OPTIONS:
            hint = "".join(f" Did you mean '{near}'?" for near in difflib.get_close_matches(name, [*OPTIONS, "time_limit"], n=1))
            raise refusal(f"options.{name}", f"Unknown option {name!r}.{hint}")
        if value is None:
            continue
        if name in texts:
            raise refusal(f"options.{name}", "It is given twice, once as time_limit.")
        texts[name] = str(value).lower() if isinstance(value, (bool, np.bool_)) else str(value)
        if not texts[name].isprintable():
            raise refusal(f"options.{name}", f"{value!r} is not a word or a number.")
    return texts


def parameter_values(parameters: Mapping[str, float] | None) -> dict[str, float]:
    if parameters is not None and not hasattr(parameters, "items"):
        raise refusal("parameters", f"They must map names to values, but are a {type(parameters).__name__}.")
    return {} if parameters is None else {name: parameter_value(name, value) for name, value in parameters.items()}


def parameter_value(name: Any, value: Any) -> float:
    if not isinstance(name, str) or not name.strip() or "=" in name or not name.isprintable():
        raise refusal("parameters", f"{name!r} is not the name of a parameter.")
    if not isinstance(value, Real) or not math.isfinite(value):
        raise refusal(f"parameters.{name}", f"The parameter {name!r} must be a finite number, but it is {value!r}.")
    return float(value)
