"""What is raised when there is no result. A problem that is infeasible, or that runs out of time, has one."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class PerpError(Exception):
    """The base of this package's errors. `results` has the `Result` of each value that a sweep had finished by then."""

    results: Sequence[Any] = ()


class Fault(NamedTuple):
    """A field, such as `mpcc.constraints[0]` or `options.effort`, and what is wrong with it."""

    field: str
    cause: str


class ProblemError(PerpError, ValueError):
    """The document, a parameter or an option is refused. `field` and `cause` are those of the first of its `faults`."""

    def __init__(self, faults: Sequence[Fault], message: str | None = None) -> None:
        super().__init__(message or "\n".join(f"{field}: {cause}" for field, cause in faults))
        self.faults = list(faults)
        self.field, self.cause = self.faults[0]

    def __reduce__(self) -> tuple[Any, ...]:
        """Process pools send errors back pickled, and the default would call the constructor with the message alone."""
        return type(self), (self.faults, str(self)), vars(self)


class ToolError(PerpError):
    """The perp tool could not be started, or ended without a result."""


class ServiceError(PerpError):
    """The service refused the call or could not be reached, or a job ended without a result.

    `status` is the HTTP status of a refusal, and `job_id` the job that was being waited for.
    """

    def __init__(self, message: str, status: int | None = None, job_id: str | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.job_id = job_id


def refusal(field: str, cause: str) -> ProblemError:
    return ProblemError([Fault(field, cause)])


def faults_of(errors: Mapping[str, Sequence[str]]) -> list[Fault]:
    """From the `errors` of the tool's or the service's JSON."""
    return [Fault(field, cause) for field, causes in errors.items() for cause in causes]
