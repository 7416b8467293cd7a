"""Solves optimisation problems with complementarity constraints.

The functions here run the perp tool on this machine. `Client(url)` has the same ones for a service.
"""

from pkgutil import extend_path

from ._client import Client
from ._errors import Fault, PerpError, ProblemError, ServiceError, ToolError
from ._results import Diagnostics, Interrupted, Iteration, Multipliers, Result, Sensitivity, Sweep, Values
from ._solver import Solver
from ._tool import Tool

__all__ = [
    "Client", "Diagnostics", "Fault", "Interrupted", "Iteration", "Multipliers", "PerpError", "ProblemError", "Result", "Sensitivity",
    "ServiceError", "Solver", "Sweep", "Tool", "ToolError", "Values", "resolve", "solve", "solve_qpcc", "sweep",
]

# Stubs that are generated from the .proto files are called perp.v1, and must stay importable beside this package.
__path__ = extend_path(__path__, __name__)

_default_tool = Tool()
solve = _default_tool.solve
solve_qpcc = _default_tool.solve_qpcc
sweep = _default_tool.sweep
resolve = _default_tool.resolve
