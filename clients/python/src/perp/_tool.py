"""Solving on this machine, with the perp tool."""

import json
import os
import re
import shutil
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from . import _process
from ._documents import Document
from ._errors import PerpError, ToolError, faults_of, refusal
from ._results import Interrupted, Origin, Result, read_result
from ._solver import Request, Solver

# A sweep's values are on the command line, which on Windows holds 32,767 characters.
_VALUES_PER_RUN = 1000

_OPTION_FAULT = re.compile(r"(options\.\w+): (.*)")


class Tool(Solver):
    """Runs the perp tool: `program`, or else the one that PERP_TOOL names, or else the one on the PATH or among .NET's global tools."""

    def __init__(self, program: str | os.PathLike[str] | None = None) -> None:
        self._program = program

    def _solve(self, document: Document, request: Request) -> Result:
        return self._run(document, request, [], 1, None)[0]

    def _sweep(self, document: Document, parameter: str, values: list[float], request: Request) -> list[Result]:
        results: list[Result] = []
        for first in range(0, len(values), _VALUES_PER_RUN):
            part = values[first:first + _VALUES_PER_RUN]
            flag = f"--sweep={parameter}={','.join(map(repr, part))}"
            try:
                results += self._run(document, request, [flag], len(part), results[-1]._origin if results else None)
            except Interrupted as stop:
                raise Interrupted(results + stop.results) from None
            except PerpError as error:
                error.results = [*results, *error.results]
                raise
        return results

    def _resolve(self, result: Result, request: Request) -> Result:
        if (origin := result._origin) is None:
            raise refusal("result", "It came from a service. Solve it again with that service's Client.")
        # To stay near its own start was asked of the old solve alone, and would hide a better branch from this one.
        options = {name: text for name, text in origin.options.items() if name != "warm_start"} | dict(request.options)
        # Spaces in a subscript don't count, and a result's names have none.
        parameters = result.parameters | {name.replace(" ", ""): value for name, value in request.parameters.items()}
        return self._run(origin.document, replace(request, parameters=parameters, options=options), [], 1, origin)[0]

    def _run(self, document: Document, request: Request, flags: list[str], count: int, earlier: Origin | None) -> list[Result]:
        command = [self._find_program(), "solve", "--json", *flags, *(["--progress"] if request.progress is not None else [])]
        command += [f"--{name}={text}" for name, text in request.options.items()]
        command += [f"--set={name}={value!r}" for name, value in request.parameters.items()]
        operand, content = (str(document.origin), b"") if isinstance(document.origin, Path) else ("-", document.origin)
        with ExitStack() as cleanup:
            if earlier is not None:
                stored = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="perp-")), "result.json")
                stored.write_bytes(earlier.result_json)
                command.append(f"--resolve={stored}")
            ending = _process.run([*command, operand], content, request.progress)
        return _results_of(ending, document, request, count)

    def _find_program(self) -> str:
        """It is looked for at each call, since a notebook may install it after the import."""
        if named := self._program or os.environ.get("PERP_TOOL"):
            return os.fspath(named)
        return shutil.which("perp") or shutil.which("perp", path=os.path.expanduser("~/.dotnet/tools")) or "perp"


def _results_of(ending: _process.Ending, document: Document, request: Request, count: int) -> list[Result]:
    results, failure = [], None
    for line in ending.lines:
        try:
            answer = json.loads(line)
            if "error" in answer:
                failure = answer
            else:
                results.append(read_result(answer, origin=Origin(document, request.options, line)))
        except (ValueError, LookupError, TypeError):
            raise ToolError(f"The program does not answer as the perp tool of this release does. It printed {line[:200]!r}.") from None

    if ending.was_interrupted:
        raise Interrupted(results)
    if (error := _error_of(ending, failure, document, len(results) == count)) is not None:
        error.results = results
        raise error
    return results


def _error_of(ending: _process.Ending, failure: Any, document: Document, is_complete: bool) -> PerpError | None:
    if failure is not None and failure["errors"]:
        return document.refused(faults_of(failure["errors"]), failure["error"].removeprefix("stdin: "))
    if fault := _OPTION_FAULT.match(ending.complaint):
        return refusal(fault[1], fault[2])
    if not is_complete:
        return ToolError(f"The perp tool ended with the code {ending.code} and without a result. {ending.complaint}".strip())
    return None
