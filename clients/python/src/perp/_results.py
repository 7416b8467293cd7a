"""What a solve gives back. The fields are those of the JSON, in snake_case, and docs/problems.md defines them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from ._display import Cell, Table
from ._documents import Document

Vector: TypeAlias = NDArray[np.float64]
Status: TypeAlias = Literal["solved", "feasible", "infeasible", "unbounded", "limitReached", "evaluationError"]
StopReason: TypeAlias = Literal["finished", "effort", "iterations", "timeLimit", "cancelled"]

# As many as fit a terminal's line beside the other columns of a sweep.
_MOST_SWEPT_VARIABLES = 4


@dataclass(frozen=True)
class Iteration:
    """One line of a solve's history. `lambda_` is the JSON's `lambda`."""

    sequence: int
    stage: str
    lambda_: float | None
    objective: float | None
    bound: float | None
    violation: float | None
    stationarity_residual: float | None
    inner_iterations: int
    elapsed_seconds: float


@dataclass(frozen=True, eq=False)
class Multipliers:
    """At most 0 at a lower limit, and at least 0 at an upper one."""

    constraints: Vector
    g: Vector
    h: Vector
    bounds: Vector
    sets: Vector


@dataclass(frozen=True, eq=False)
class Values:
    """Each constraint's body and each pair's sides at x, with NaN for one that is undefined there."""

    constraints: Vector
    g: Vector
    h: Vector


@dataclass(frozen=True)
class Diagnostics:
    """Which constraint qualifications hold. None is undecided."""

    mpcc_licq: bool | None
    mpcc_mfcq: bool | None
    bccq: bool | None


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """The derivatives of the optimum by one parameter. Where one is None, a warning of the result says why."""

    objective: float | None
    x: Vector | None


@dataclass(frozen=True)
class Origin:
    """What the tool needs to solve again. A service keeps this with the job."""

    document: Document
    options: Mapping[str, str]
    result_json: bytes


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of a solve. Look at `status` first: only `solved` and `feasible` promise that `x` is feasible."""

    status: Status
    proven: bool
    objective: float | None
    bound: float | None
    gap: float | None
    x: Vector
    variables: dict[str, float]
    parameters: dict[str, float]
    sensitivities: dict[str, Sensitivity] | None
    multipliers: Multipliers
    values: Values
    violation: float | None
    stationarity_residual: float | None
    stationarity: Literal["S", "M", "C", "W", "none"]
    b_stationary: bool | None
    biactive_pairs: NDArray[np.int64]
    diagnostics: Diagnostics | None
    method: str
    outer_iterations: int
    inner_iterations: int
    solve_seconds: float
    message: str
    warnings: list[str]
    job_id: str | None = None
    stop_reason: StopReason | None = None
    _origin: Origin | None = field(default=None)

    def __repr__(self) -> str:
        return "\n\n".join(table.text() for table in self._tables())

    def _repr_html_(self) -> str:
        return "".join(table.html() for table in self._tables())

    def _names(self) -> Iterator[str]:
        return iter(self.variables) if self.variables else (f"x[{index}]" for index in range(len(self.x)))

    def _tables(self) -> list[Table]:
        facts: list[tuple[str, Cell]] = [
            ("status", f"{self.status}, proven" if self.proven else self.status), ("objective", self.objective), ("bound", self.bound),
            ("gap", self.gap), ("violation", self.violation), ("stationarity", self.stationarity),
            ("stopped by", None if self.stop_reason == "finished" else self.stop_reason),
            ("seconds", f"{self.solve_seconds:.3g}"), ("job", self.job_id), ("message", self.message or None),
            *(("warning", warning) for warning in self.warnings),
        ]
        tables = [
            Table([], [fact for fact in facts if fact[1] is not None]),
            Table.first_rows(["variable", "value"], zip(self._names(), self.x), len(self.x)),
        ]
        if self.parameters:
            columns: dict[str, Iterable[Cell]] = {"parameter": self.parameters, "value": self.parameters.values()}
            if self.sensitivities:
                columns["objective's slope"] = [self.sensitivities[name].objective for name in self.parameters]
            tables.append(Table.first_rows(list(columns), zip(*columns.values()), len(self.parameters)))
        return tables


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Sequence[Result]):
    """A result for each of a parameter's `values`, in their order. Its arrays have NaN where a solve found no feasible point."""

    parameter: str
    values: Vector
    results: list[Result]

    @property
    def objective(self) -> Vector:
        return _vector([result.objective if _is_feasible(result) else None for result in self.results])

    @property
    def x(self) -> Vector:
        """A row for each value."""
        return np.array([result.x if _is_feasible(result) else np.full_like(result.x, np.nan) for result in self.results])

    def variable(self, name: str) -> Vector:
        return _vector([result.variables[name] if _is_feasible(result) else None for result in self.results])

    @overload
    def __getitem__(self, index: int) -> Result:
        ...

    @overload
    def __getitem__(self, index: slice) -> "Sweep":
        ...

    def __getitem__(self, index: int | slice) -> "Result | Sweep":
        return Sweep(self.parameter, self.values[index], self.results[index]) if isinstance(index, slice) else self.results[index]

    def __len__(self) -> int:
        return len(self.results)

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()

    def _table(self) -> Table:
        names = [name for first in self.results[:1] for name, _ in zip(first._names(), range(_MOST_SWEPT_VARIABLES))]
        rows = ([value, result.status, result.objective, *result.x[:len(names)]] for value, result in zip(self.values, self.results))
        return Table.first_rows([self.parameter, "status", "objective", *names], rows, len(self))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has stopped the work. `results` has those of a sweep's first values, and last the stopped solve's best point, if any."""

    def __init__(self, results: Sequence[Result] = ()) -> None:
        super().__init__()
        self.results = list(results)

    @property
    def result(self) -> Result | None:
        """The last of the results."""
        return self.results[-1] if self.results else None


def read_iteration(line: Mapping[str, Any]) -> Iteration:
    return Iteration(
        line["sequence"], line["stage"], _figure(line["lambda"]), _figure(line["objective"]), _figure(line["bound"]),
        _figure(line["violation"]), _figure(line["stationarityResidual"]), line["innerIterations"], float(line["elapsedSeconds"]))


def read_result(json: Mapping[str, Any], job_id: str | None = None, origin: Origin | None = None) -> Result:
    """Fields that a later release adds are passed over."""
    multipliers, values, diagnostics = json["multipliers"], json["values"], json["diagnostics"]
    return Result(
        status=json["status"],
        stop_reason=json.get("stopReason"),
        proven=json["proven"],
        objective=_figure(json["objective"]),
        bound=_figure(json["bound"]),
        gap=_figure(json["gap"]),
        x=_vector(json["x"]),
        variables={name: float(value) for name, value in json.get("variables", {}).items()},
        parameters={name: float(value) for name, value in json.get("parameters", {}).items()},
        sensitivities=_sensitivities(json["sensitivities"]),
        multipliers=Multipliers(*(_vector(multipliers[part]) for part in ("constraints", "g", "h", "bounds", "sets"))),
        values=Values(*(_vector(values[part]) for part in ("constraints", "g", "h"))),
        violation=_figure(json["violation"]),
        stationarity_residual=_figure(json["stationarityResidual"]),
        stationarity=json["stationarity"],
        b_stationary=json["bStationary"],
        biactive_pairs=np.array(json["biactivePairs"], dtype=np.int64),
        diagnostics=diagnostics and Diagnostics(diagnostics["mpccLicq"], diagnostics["mpccMfcq"], diagnostics["bccq"]),
        method=json["method"],
        outer_iterations=json["outerIterations"],
        inner_iterations=json["innerIterations"],
        solve_seconds=float(json["solveSeconds"]),
        message=json["message"],
        warnings=json["warnings"],
        job_id=job_id,
        _origin=origin,
    )


def _sensitivities(json: Mapping[str, Any] | None) -> dict[str, Sensitivity] | None:
    if json is None:
        return None
    return {name: Sensitivity(_figure(by["objective"]), None if by["x"] is None else _vector(by["x"])) for name, by in json.items()}


def _figure(value: float | None) -> float | None:
    """JSON does not tell 2 from 2.0."""
    return None if value is None else float(value)


def _vector(values: Sequence[float | None]) -> Vector:
    return np.array(values, dtype=np.float64)


def _is_feasible(result: Result) -> bool:
    return result.status in ("solved", "feasible")
