"""The same calls give the same answers with the tool and on a service."""

import dataclasses
import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import sparse

import perp
from models import EXAMPLES, REPOSITORY, TOLL, nearest_axis
from perp._settings import OPTIONS


def test_a_result_has_the_point_its_multipliers_and_its_proof(solver: perp.Solver) -> None:
    result = solver.solve(nearest_axis(1, 2), diagnostics=True, effort="exhaustive", time_limit=60, seed=None)

    assert (result.status, result.proven, result.stationarity, result.b_stationary) == ("solved", True, "S", True)
    assert (result.objective, result.bound, result.gap) == approx((1, 1, 0), abs=1e-6)
    assert result.variables == approx({"x": 0, "y": 2}, abs=1e-8)
    assert result.x.dtype == np.float64
    assert_allclose([*result.x, *result.values.g, *result.values.h], [0, 2, 0, 2], atol=1e-8)
    # The gradient at (0, 2) is (-2, 0), and g = x balances it.
    assert_allclose([*result.multipliers.g, *result.multipliers.h], [2, 0], atol=1e-7)
    assert result.diagnostics == perp.Diagnostics(True, True, True)
    assert result.sensitivities is None


def test_every_field_and_option_of_the_contract_has_its_place() -> None:
    def fields(file: str, message: str) -> set[str]:
        body = (REPOSITORY / "src/Contracts/perp/v1" / file).read_text().split(f"message {message} {{")[1].split("\n}")[0]
        return set(re.findall(r"(\w+) = \d+;", body))

    assert fields("options.proto", "Options") == set(OPTIONS)
    assert fields("result.proto", "Result") == {field.name for field in dataclasses.fields(perp.Result)} - {"job_id", "_origin"}
    assert fields("result.proto", "Iteration") == {field.name.rstrip("_") for field in dataclasses.fields(perp.Iteration)}


def test_dense_and_sparse_matrices_make_an_lcp_with_a_planted_solution(solver: perp.Solver) -> None:
    # The matrix is positive definite, so the solution is the only one. It is not symmetric, so its transpose would give another.
    matrix = sparse.diags([-1.0, 4.0, -2.0], [-1, 0, 1], shape=(6, 6), format="csc")
    z, w = np.array([1.0, 0, 2, 0, 0, 3]), np.array([0.0, 1, 0, 2, 5, 0])

    for g, h in ((sparse.eye(6, format="dok"), matrix), (np.eye(6, dtype=np.int32), matrix.toarray().astype(np.float32))):
        result = solver.solve_qpcc(g=g, h={"matrix": h, "offset": w - matrix @ z}, upper=np.full(6, np.inf))

        assert_allclose([result.x, result.values.h], [z, w], atol=1e-7)
        assert result.variables == {}


def test_integers_and_ordered_sets_are_proven(solver: perp.Solver) -> None:
    # The squared distance from (3, 1, 2, 1.4). The set must drop the 2 or the 3, and the last variable is rounded.
    target = np.array([3, 1, 2, 1.4])

    result = solver.solve_qpcc(
        quadratic=2 * np.eye(4), linear=-2 * target, constant=float(target @ target), lower=[None, None, None, 0],
        integer=np.array([3]), sos=[{"type": 2, "variables": range(3)}], name="Choice")

    assert result.proven
    assert (result.objective, result.bound) == approx((4.16, 4.16), abs=1e-4)
    assert_allclose(result.x, [3, 1, 0, 1], atol=1e-7)


def test_an_infeasible_problem_is_a_result(solver: perp.Solver) -> None:
    result = solver.solve_qpcc(g=[[1, 0]], h=[[0, 1]], constraints={"matrix": np.eye(2), "lower": [1, 1]})

    assert (result.status, result.proven) == ("infeasible", True)


def test_the_qpcc_of_a_document_is_the_keywords_of_solve_qpcc() -> None:
    fields = json.loads((EXAMPLES / "kth3-matrices.json").read_text())["qpcc"]

    assert perp.solve_qpcc(**fields).objective == approx(0.5)


def test_progress_gets_the_whole_history(solver: perp.Solver) -> None:
    lines: list[perp.Iteration] = []

    solver.solve(TOLL, progress=lines.append)

    assert [line.sequence for line in lines] == list(range(1, len(lines) + 1))
    assert lines[-1].objective == approx(200)


def test_an_nl_file_is_read(solver: perp.Solver, tmp_path: Path) -> None:
    # Minimise (v - 3)².
    path = tmp_path / "-a model.nl"
    header = "g3 1 1 0\n 1 0 1 0 0\n 0 1\n 0 0\n 0 1 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\n"
    path.write_text(header + "O0 0\no77\no0\nv0\nn-3\nb\n3\n")

    assert_allclose(solver.solve(path).x, [3], atol=1e-7)


@pytest.mark.parametrize("form", ["dict", "text with a comment", "protobuf"])
def test_parameters_replace_those_of_any_document(solver: perp.Solver, form: str, tmp_path: Path) -> None:
    document, packed = nearest_axis(1, 2), tmp_path / "model.pb.gz"
    if form == "protobuf":
        subprocess.run([os.environ["PERP_TOOL"], "convert", "-", packed], input=json.dumps(document).encode(), check=True)

    result = solver.solve(document if form == "dict" else packed if form == "protobuf" else json.dumps(document) + " // b", {"a": 5})

    assert result.parameters == {"a": 5, "b": 2}
    assert_allclose(result.x, [5, 0], atol=1e-7)
    assert document == nearest_axis(1, 2)


def test_sensitivities_are_the_derivatives_of_the_closed_form(solver: perp.Solver) -> None:
    slopes = solver.solve(TOLL, sensitivities=True).sensitivities

    assert slopes is not None and slopes["demand"].x is not None
    assert slopes["demand"].objective == approx(10)
    assert slopes["demand"].x[0] == approx(0.5)


def test_a_derivative_that_does_not_exist_is_none(solver: perp.Solver) -> None:
    # x = max(0, a) has a kink at a = 0.
    pairs = [{"g": "x", "h": "x - a"}]
    kink = {"mpcc": {"parameters": [{"name": "a", "value": 0}], "variables": ["x"], "minimize": "x", "complementarities": pairs}}

    result = solver.solve(kink, sensitivities=True)

    assert result.sensitivities is not None and result.sensitivities["a"].x is None
    assert result.warnings
    assert list(result.biactive_pairs) == [0]


def test_a_sweep_leaves_a_branch_once_another_is_better(solver: perp.Solver) -> None:
    values = np.array([0.5, 1.5, 2.5, 3.5, 4.5])

    sweep = solver.sweep(nearest_axis(), "a", values, {"b": 3})

    assert [result.parameters for result in sweep] == [{"a": a, "b": 3} for a in values]
    assert_allclose(sweep.objective, np.minimum(values, 3) ** 2, atol=1e-7)
    assert_allclose(sweep.variable("x"), np.where(values > 3, values, 0), atol=1e-7)
    assert_allclose(sweep[3:].x, [[3.5, 0], [4.5, 0]], atol=1e-7)


def test_a_sweep_has_nan_where_there_is_no_feasible_point(solver: perp.Solver) -> None:
    sweep = solver.sweep(TOLL, "demand", [30, -1, 32])

    assert sweep[1].status == "infeasible"
    assert_allclose([sweep.objective, sweep.x[:, 0], sweep.variable("toll")], [[200, np.nan, 220.5], *2 * [[20, np.nan, 21]]], atol=1e-6)


def test_a_long_sweep_is_made_in_parts(solver: perp.Solver, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr("perp._tool._VALUES_PER_RUN", 2)
    monkeypatch.setattr("perp._client._MOST_UNFINISHED_JOBS", 2)

    assert_allclose(solver.sweep(nearest_axis(b=3.5), "a", range(1, 6)).objective, [1, 4, 9, 12.25, 12.25], atol=1e-7)


def test_a_triangle_must_say_what_it_means_and_a_qpcc_may_be_maximised(solver: perp.Solver) -> None:
    upper = sparse.triu(np.array([[-2, -1], [-1, -2]]))

    with pytest.raises(perp.ProblemError, match="only above its diagonal"):
        solver.solve_qpcc(quadratic=upper, linear=[3, 3], maximize=True)
    assert solver.solve_qpcc(quadratic=upper, triangle=True, linear=[3, 3], maximize=True).objective == approx(3)
    assert solver.solve_qpcc(quadratic=upper, triangle=False, linear=[3, 3], maximize=True).objective == approx(3.6)


def test_resolve_goes_by_name_when_the_file_has_been_reordered(tmp_path: Path) -> None:
    model, path = nearest_axis(), tmp_path / "model.json"
    path.write_text(json.dumps(model))
    first = perp.solve(path)
    model["mpcc"]["variables"].reverse()
    path.write_text(json.dumps(model))

    assert perp.resolve(first, max_outer_iterations=0).variables == approx({"x": 0, "y": 2}, abs=1e-7)


def test_resolve_keeps_what_is_not_given_and_starts_at_the_old_point(solver: perp.Solver) -> None:
    first = solver.solve(nearest_axis(), {"b": 3}, sensitivities=True)

    second = solver.resolve(first, {"a": 4})
    judged = solver.resolve(second, {"a": 1}, max_outer_iterations=0)

    assert second.parameters == {"a": 4, "b": 3}
    assert second.sensitivities is not None and second.sensitivities["b"].objective == approx(6)
    assert_allclose([second.x, judged.x], [[4, 0], [4, 0]], atol=1e-7)
    assert judged.objective == approx(18)


def test_a_value_that_empties_a_range_is_one_infeasible_row(solver: perp.Solver) -> None:
    room = {"mpcc": {"parameters": [{"name": "cap", "value": 4}], "variables": ["x"], "maximize": "x", "constraints": ["1 <= x <= cap"]}}

    sweep = solver.sweep(room, "cap", [0, 2, -1, 3])

    assert [result.status for result in sweep] == ["infeasible", "solved", "infeasible", "solved"]
    assert "from 1 to -1" in sweep[2].message
    np.testing.assert_allclose(sweep.x[:, 0], [np.nan, 2, np.nan, 3], rtol=1e-6)
    assert solver.resolve(sweep[0], {"cap": 5}).objective == pytest.approx(5)
