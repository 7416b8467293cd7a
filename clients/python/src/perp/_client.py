"""Solving on a Perp service, over REST."""

import os

from ._connection import Connection
from ._documents import Document
from ._errors import refusal
from ._jobs import Jobs, wait
from ._results import Result
from ._solver import Progress, Request, Solver

# Enough to keep a large service's workers busy, and few enough to cancel in a moment.
_MOST_UNFINISHED_JOBS = 256


class Client(Solver):
    """Solves on the service at `url`, with `api_key` or else the key in PERP_API_KEY.

    An outage or a full queue is waited out for `retry_seconds`, by default long enough for a restart. Threads may share a client.
    """

    def __init__(self, url: str, api_key: str | None = None, *, retry_seconds: float = 60) -> None:
        self._connection = Connection(url, os.environ.get("PERP_API_KEY") if api_key is None else api_key, retry_seconds)

    def __repr__(self) -> str:
        return f"Client({self._connection.url!r})"

    def wait(self, job_id: str, *, progress: Progress | None = None) -> Result:
        """The result of a job that was submitted earlier, once it has ended. Ctrl-C leaves that job running."""
        if not isinstance(job_id, str) or not job_id.strip("."):
            raise refusal("job_id", f"{job_id!r} is not the id of a job.")
        return wait(self._connection, job_id, progress)

    def _solve(self, document: Document, request: Request) -> Result:
        with Jobs(self._connection) as jobs:
            jobs.submit(document, request.parameters, request.options)
            return jobs.collect(request.progress)

    def _sweep(self, document: Document, parameter: str, values: list[float], request: Request) -> list[Result]:
        """The document is sent once. The other jobs are made from the first, without waiting for its end."""
        with Jobs(self._connection) as jobs:
            first = jobs.submit(document, {**request.parameters, parameter: values[0]}, request.options)
            for value in values[1:]:
                if len(jobs.unfinished) == _MOST_UNFINISHED_JOBS:
                    jobs.collect(request.progress)
                jobs.resolve(first, {parameter: value}, request.options)
            while jobs.unfinished:
                jobs.collect(request.progress)
            return jobs.results

    def _resolve(self, result: Result, request: Request) -> Result:
        if result.job_id is None:
            raise refusal("result", "It came from the tool, so the service does not have its problem. Use perp.resolve.")
        with Jobs(self._connection) as jobs:
            jobs.resolve(result.job_id, request.parameters, request.options)
            return jobs.collect(request.progress)
