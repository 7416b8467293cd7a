"""Bad input is refused with its field and its cause, in the same way by the tool and a service."""

import pickle
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import perp
from models import TOLL, nearest_axis


def test_every_fault_of_a_document_is_named(solver: perp.Solver) -> None:
    with pytest.raises(perp.ProblemError) as caught:
        solver.solve({"mpcc": {"variables": ["price"], "minimize": "prise^2", "constraints": ["price <= cost"]}})

    error = pickle.loads(pickle.dumps(caught.value))
    assert {fault.field for fault in error.faults} == {"mpcc.minimize", "mpcc.constraints[0]"}
    assert (error.field, error.cause) == error.faults[0]
    assert "mpcc.minimize: At column 1: Unknown name 'prise'" in str(error)


def test_a_fault_in_a_file_has_its_line(solver: perp.Solver, tmp_path: Path) -> None:
    (tmp_path / "model.json").write_text('{"mpcc": {\n"variables": ["x"],\n"minimize": "y"}}')

    with pytest.raises(perp.ProblemError, match="line 3") as caught:
        solver.solve(tmp_path / "model.json")

    assert caught.value.field == "mpcc.minimize"


@pytest.mark.parametrize(("arguments", "field", "cause"), [
    ({"linear": np.array([1, np.nan])}, "qpcc.linear[1]", "NaN"),
    ({"linear": [1], "effort": "hard"}, "options.effort", "thorough"),
    ({"linear": [1], "time_limit": -1}, "options.timeLimitSeconds", "-1"),
])
def test_perp_judges_the_values(solver: perp.Solver, arguments: dict[str, Any], field: str, cause: str) -> None:
    with pytest.raises(perp.ProblemError) as caught:
        solver.solve_qpcc(**arguments)

    assert caught.value.field == field
    assert cause in caught.value.cause


def test_an_unknown_parameter_is_refused_by_name(solver: perp.Solver) -> None:
    with pytest.raises(perp.ProblemError, match="'demand'") as caught:
        solver.sweep(TOLL, "demnad", [1, 2])

    assert caught.value.field == "parameters.demnad"


@pytest.mark.parametrize(("arguments", "field", "cause"), [
    ({"efort": "fast"}, "options.efort", "Did you mean 'effort'?"),
    ({"output": "result.csv"}, "options.output", "Unknown option"),
    ({"effort": "fast\0"}, "options.effort", "not a word"),
    ({"time_limit": 1, "time_limit_seconds": 2}, "options.time_limit_seconds", "twice"),
    ({"parameters": {"a": np.inf}}, "parameters.a", "finite"),
    ({"parameters": {"a": "1"}}, "parameters.a", "finite"),
    ({"parameters": {"a=1": 1}}, "parameters", "not the name"),
    ({"parameters": [1]}, "parameters", "map names"),
    ({"progress": True}, "progress", "function"),
    ({"document": None}, "document", "NoneType"),
    ({"document": {"qpcc": {"g": {"matrix": np.array([[1j]])}}}}, "qpcc.g.matrix[0][0]", "complex"),
    ({"document": {"mpcc": {"variables": {"x"}}}}, "mpcc.variables", "set"),
])
def test_what_cannot_be_passed_on_is_refused_first(arguments: dict[str, Any], field: str, cause: str) -> None:
    arguments = {"document": nearest_axis(), **arguments}

    with pytest.raises(perp.ProblemError) as caught:
        perp.solve(**arguments)

    assert caught.value.field == field
    assert cause in caught.value.cause


def test_a_sweep_needs_values_and_a_parameter_that_is_free() -> None:
    with pytest.raises(perp.ProblemError, match="at least one value"):
        perp.sweep(TOLL, "demand", [])
    with pytest.raises(perp.ProblemError, match="both swept and given"):
        perp.sweep(TOLL, "demand", [1], {"demand": 2})


def test_a_result_is_solved_again_where_it_came_from(client: perp.Client) -> None:
    with pytest.raises(perp.ProblemError, match="from a service"):
        perp.resolve(client.solve(TOLL))
    with pytest.raises(perp.ProblemError, match="from the tool"):
        client.resolve(perp.solve(TOLL))


def test_a_missing_file_or_tool_is_named(tmp_path: Path) -> None:
    with pytest.raises(FileNotFoundError, match="absent.json"):
        perp.solve(tmp_path / "absent.json")
    with pytest.raises(perp.ToolError, match="absent.*PERP_TOOL"):
        perp.Tool(tmp_path / "absent").solve(TOLL)


def test_another_program_is_not_taken_for_the_tool() -> None:
    with pytest.raises(perp.ToolError, match="code 2 and without a result"):
        perp.Tool(sys.executable).solve(TOLL)
    with pytest.raises(perp.ToolError, match="does not answer as the perp tool"):
        perp.Tool("echo").solve(TOLL)
