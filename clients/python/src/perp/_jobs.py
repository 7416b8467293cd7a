"""The jobs of one call on a service, which are cancelled if that call ends early."""

import json
import uuid
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from types import TracebackType
from typing import Any
from urllib.parse import quote

from ._connection import Call, Connection
from ._documents import JSON, Document
from ._errors import PerpError, ProblemError, ServiceError
from ._results import Interrupted, Result, read_iteration, read_result
from ._solver import Progress

# Proxies commonly drop a request after a minute without an answer.
_WAIT_SECONDS = 30


class Jobs:
    """`unfinished` is in the order of submission, and `collect` moves its first job to `results`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._unanswered: Call | None = None
        self.unfinished: deque[str] = deque()
        self.results: list[Result] = []

    def __enter__(self) -> "Jobs":
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        if error is None:
            return
        is_interrupt = isinstance(error, KeyboardInterrupt)
        # Each call is tried once, and its failure must not hide the error that ended the work.
        with suppress(PerpError):
            if is_interrupt and self._unanswered is not None:
                # The service may have stored the job. Only a repeat under the same key tells its id.
                self.unfinished.append(self._connection.send(self._unanswered, retries=False)["id"])
        self._keep_results(self._cancel_all(), is_interrupt)
        if is_interrupt:
            raise Interrupted(self.results) from None
        if isinstance(error, PerpError):
            error.results = self.results

    def submit(self, document: Document, parameters: Mapping[str, float], options: Mapping[str, str]) -> str:
        if (rewritten := document.with_parameters(parameters)) is not None:
            return self._upload(rewritten, options)

        # The service sets parameters only in a problem that it has stored, so a first job carries the document there.
        carrier = self._upload(document, options)
        try:
            return self.resolve(carrier, parameters, options)
        finally:
            with suppress(PerpError):
                self._connection.send(Call("DELETE", _route(carrier)))
            self.unfinished.remove(carrier)

    def resolve(self, job_id: str, parameters: Mapping[str, float], options: Mapping[str, str]) -> str:
        return self._create(f"{_route(job_id)}/resolve", options, json.dumps({"parameters": dict(parameters)}).encode(), JSON)

    def collect(self, progress: Progress | None) -> Result:
        self.results.append(wait(self._connection, self.unfinished[0], progress))
        self.unfinished.popleft()
        return self.results[-1]

    def _upload(self, document: Document, options: Mapping[str, str]) -> str:
        try:
            return self._create("/v1/jobs", options, document.read(), document.media_type)
        except ProblemError as error:
            raise document.refused(error.faults, str(error)) from None

    def _create(self, route: str, options: Mapping[str, str], body: bytes, media_type: str) -> str:
        """One key covers all tries, so that a lost answer never makes a second job."""
        self._unanswered = Call("POST", route, options, body, {"Content-Type": media_type, "Idempotency-Key": uuid.uuid4().hex})
        job_id = self._connection.send(self._unanswered).get("id")
        if not isinstance(job_id, str):
            raise ServiceError(f"{self._connection.url} does not answer as a Perp service does. It sent no job.")
        self.unfinished.append(job_id)
        self._unanswered = None
        return job_id

    def _cancel_all(self) -> dict[str, Any]:
        """The last goes first, so that no queued job takes the worker of one that has just been stopped."""
        ended = {}
        for job_id in reversed(self.unfinished):
            try:
                ended[job_id] = self._connection.send(Call("POST", f"{_route(job_id)}/cancel", body=b""), retries=False)
            except ServiceError as error:
                if error.status is None:
                    break
        return ended

    def _keep_results(self, ended: Mapping[str, Any], with_best_point: bool) -> None:
        """Jobs may have finished before their turn to be collected. Results follow the values, so they end at the first that had not."""
        for job_id in self.unfinished:
            job = ended.get(job_id, {})
            is_finished = job.get("state") == "succeeded"
            if job.get("result") is not None and (is_finished or with_best_point):
                self.results.append(read_result(job["result"], job_id))
            if not is_finished:
                return


def wait(connection: Connection, job_id: str, progress: Progress | None) -> Result:
    """The result of a job, or the best point of one that somebody has cancelled."""
    try:
        job = _poll(connection, job_id) if progress is None else _watch(connection, job_id, progress)
    except ServiceError as error:
        error.job_id = error.job_id or job_id
        raise
    if job["result"] is None:
        raise ServiceError(job["error"] or f"The job was {job['state']} before it had a point.", job_id=job_id)
    return read_result(job["result"], job_id)


def _poll(connection: Connection, job_id: str) -> Any:
    while True:
        job = connection.send(Call("GET", _route(job_id), {"wait": str(_WAIT_SECONDS)}))
        if job["finishedAt"] is not None:
            return job


def _watch(connection: Connection, job_id: str, progress: Progress) -> Any:
    for kind, data in connection.events(f"{_route(job_id)}/events"):
        if kind == "iteration":
            progress(read_iteration(data))
        elif kind == "job":
            return data
        elif kind == "deleted":
            raise ServiceError(data["detail"], data["status"])


def _route(job_id: str) -> str:
    return f"/v1/jobs/{quote(job_id, safe='')}"
