"""The calls that the tool and a service have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._documents import Document, Source
from ._errors import refusal
from ._results import Iteration, Result, Sweep
from ._settings import Option, option_texts, parameter_value, parameter_values


class SparseMatrix(Protocol):
    """Any of SciPy's sparse matrices and arrays."""

    def tocoo(self) -> Any:
        ...


Progress: TypeAlias = Callable[[Iteration], object]
Matrix: TypeAlias = ArrayLike | SparseMatrix | Mapping[str, Any]
Bounds: TypeAlias = ArrayLike | Sequence[float | None]


@dataclass(frozen=True)
class Request:
    """What a call asks for beside its problem."""

    parameters: Mapping[str, float]
    options: Mapping[str, str]
    progress: Progress | None


class Solver(ABC):
    """A place where problems are solved: a `Tool` or a `Client`.

    In every call, further keywords are the solver's options in snake_case, such as `effort="exhaustive"` or `time_limit=60`, and win
    over the document's. `progress` gets each line of the history, on the calling thread. Ctrl-C stops the work and raises `Interrupted`.
    """

    def solve(
        self, document: Source, parameters: Mapping[str, float] | None = None, *, progress: Progress | None = None, **options: Option,
    ) -> Result:
        """Solves a document: a dict, which may hold arrays and sparse matrices, JSON text, or the path of a .json, .pb or .nl file.

        `parameters` replace the values of those that it declares.
        """
        return self._solve(Document.of(document), _request(parameters, options, progress))

    def solve_qpcc(
        self,
        *,
        quadratic: Matrix | None = None,
        triangle: bool | None = None,
        linear: ArrayLike | None = None,
        constant: float | None = None,
        maximize: bool | None = None,
        lower: Bounds | None = None,
        upper: Bounds | None = None,
        start: ArrayLike | None = None,
        constraints: Mapping[str, Any] | None = None,
        g: Matrix | None = None,
        h: Matrix | None = None,
        integer: ArrayLike | None = None,
        sos: Sequence[Mapping[str, Any]] | None = None,
        sets: Sequence[Mapping[str, Any]] | None = None,
        name: str | None = None,
        progress: Progress | None = None,
        **options: Option,
    ) -> Result:
        """Minimises ½ xᵀ quadratic x + linearᵀ x + constant, subject to bounds, linear constraints and 0 ≤ g(x) ⊥ h(x) ≥ 0.

        The arguments are the fields of a `qpcc` document. `constraints` is `{"matrix": A, "lower": l, "upper": u}`. `g` and `h` are
        each `{"matrix": M, "offset": q}`, or a matrix alone. `integer` lists indices, and `sos` has `{"type": 1, "variables": indices}`.
        `triangle=True` says that `quadratic` is one triangle of a symmetric matrix, and `maximize=True` asks for a maximum.
        """
        fields = {
            "quadratic": quadratic, "linear": linear, "constant": constant, "lower": lower, "upper": upper, "start": start,
            "constraints": constraints, "g": _side(g), "h": _side(h), "integer": integer, "sos": sos, "sets": sets,
            "triangle": triangle, "maximize": maximize,
        }
        document = Document.of(_given({"name": name, "qpcc": _given(fields)}))
        return self._solve(document, _request(None, options, progress))

    def sweep(
        self,
        document: Source,
        parameter: str,
        values: Iterable[float],
        parameters: Mapping[str, float] | None = None,
        *,
        progress: Progress | None = None,
        **options: Option,
    ) -> Sweep:
        """Solves a document for each value of one parameter: with the tool each from the one before, and on a service in parallel."""
        request = _request(parameters, options, progress)
        numbers = [parameter_value(parameter, value) for value in values]
        if not numbers:
            raise refusal(f"parameters.{parameter}", "A sweep needs at least one value.")
        if parameter in request.parameters:
            raise refusal(f"parameters.{parameter}", f"The parameter {parameter!r} is both swept and given a value.")
        return Sweep(parameter, np.array(numbers), self._sweep(Document.of(document), parameter, numbers, request))

    def resolve(
        self, result: Result, parameters: Mapping[str, float] | None = None, *, progress: Progress | None = None, **options: Option,
    ) -> Result:
        """Solves a result's problem again, from its point. Parameters and options that are not given stay as they were."""
        return self._resolve(result, _request(parameters, options, progress))

    @abstractmethod
    def _solve(self, document: Document, request: Request) -> Result:
        ...

    @abstractmethod
    def _sweep(self, document: Document, parameter: str, values: list[float], request: Request) -> list[Result]:
        ...

    @abstractmethod
    def _resolve(self, result: Result, request: Request) -> Result:
        ...


def _request(parameters: Mapping[str, float] | None, options: Mapping[str, Option], progress: Progress | None) -> Request:
    if progress is not None and not callable(progress):
        raise refusal("progress", f"It must be a function of an Iteration, such as print, but it is {progress!r}.")
    return Request(parameter_values(parameters), option_texts(options), progress)


def _given(fields: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in fields.items() if value is not None}


def _side(side: Matrix | None) -> object:
    """SciPy's dictionary of keys is a mapping too, and so are coordinates, but neither is a whole side."""
    is_whole = isinstance(side, Mapping) and not hasattr(side, "tocoo") and "shape" not in side
    return side if side is None or is_whole else {"matrix": side}
