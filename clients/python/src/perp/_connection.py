"""HTTP with a Perp service: its key, its refusals, and trying again through an outage."""

import json
import socket
import ssl
import time
import urllib.request
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.parse import urlencode, urlsplit

from ._errors import Fault, ProblemError, ServiceError, faults_of, refusal
from ._opener import build_opener

# A quiet event stream shows signs of life and a wait lasts 30 s, but checking a large document can take a minute.
_SILENCE_SECONDS = 120

# The pause before a new try doubles between these: a blip costs little, and a service that is down is not hammered.
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.1, 5.0

# The service sends 429 and 503. A proxy before it sends the others while it restarts.
_PASSING = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.BAD_GATEWAY, HTTPStatus.SERVICE_UNAVAILABLE, HTTPStatus.GATEWAY_TIMEOUT)
_BAD_INPUT = (HTTPStatus.BAD_REQUEST, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)


@dataclass(frozen=True)
class Call:
    """A request that is safe to repeat: one that makes a job has an idempotency key among its headers."""

    method: str
    route: str
    query: Mapping[str, str] = field(default_factory=dict)
    body: bytes | None = None
    headers: Mapping[str, str] = field(default_factory=dict)


class _Outage(Exception):
    """A failure that may pass."""

    def __init__(self, error: ServiceError, retry_after: float = 0) -> None:
        super().__init__(error)
        self.error = error
        self.retry_after = retry_after


class _Patience:
    """The tries of one outage, which is timed from its first failure."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._deadline: float | None = None
        self._pause = _FIRST_PAUSE_SECONDS

    def wait_out(self, outage: _Outage) -> None:
        if self._deadline is None:
            self._deadline = time.monotonic() + self._seconds
        left = self._deadline - time.monotonic()
        if left <= 0:
            raise outage.error from None
        time.sleep(min(max(self._pause, outage.retry_after), left))
        self._pause = min(2 * self._pause, _LONGEST_PAUSE_SECONDS)


class Connection:
    def __init__(self, url: str, api_key: str | None, retry_seconds: float) -> None:
        self.url = _checked_url(url)
        if api_key and not all("!" <= letter <= "~" for letter in api_key):
            raise refusal("api_key", "A key has only visible ASCII characters, without spaces or line ends.")
        if not retry_seconds >= 0:
            raise refusal("retry_seconds", f"It must be 0 or more, but it is {retry_seconds!r}.")
        self._headers = {"Authorization": f"Bearer {api_key}"} if api_key else {}
        self._retry_seconds = retry_seconds
        self._opener = build_opener()
        self._has_answered = False

    def send(self, call: Call, *, retries: bool = True) -> Any:
        """The answer's JSON, or None if it has no body."""
        patience = _Patience(self._retry_seconds if retries else 0)
        while True:
            try:
                with self._open(call) as response:
                    content = response.read()
                    return None if response.status == HTTPStatus.NO_CONTENT else self._parse(content)
            except _Outage as outage:
                patience.wait_out(outage)
            except (OSError, HTTPException) as error:
                patience.wait_out(self._broken(error))

    def events(self, route: str) -> Iterator[tuple[str, Any]]:
        """The kind and data of each event, without end: a stream that stops is opened again after its last iteration."""
        patience, sequence = _Patience(self._retry_seconds), 0
        while True:
            try:
                with self._open(Call("GET", route, {"afterSequence": str(sequence)})) as response:
                    kind = ""
                    while (line := response.readline()).endswith(b"\n"):
                        patience = _Patience(self._retry_seconds)
                        if line.startswith(b"event:"):
                            kind = line.removeprefix(b"event:").strip().decode()
                        elif line.startswith(b"data:"):
                            data = self._parse(line.removeprefix(b"data:"))
                            sequence = data.get("sequence", sequence)
                            yield kind, data
                patience.wait_out(self._broken("the stream of events ended early"))
            except _Outage as outage:
                patience.wait_out(outage)
            except (OSError, HTTPException) as error:
                patience.wait_out(self._broken(error))

    def _open(self, call: Call) -> HTTPResponse:
        address = self.url + call.route + (f"?{urlencode(call.query)}" if call.query else "")
        request = urllib.request.Request(address, call.body, {**self._headers, **call.headers}, method=call.method)
        try:
            response: HTTPResponse = self._opener.open(request, timeout=_SILENCE_SECONDS)
        except HTTPError as answer:
            self._has_answered = True
            with answer:
                raise self._refused(answer) from None
        except URLError as error:
            # An address that has never answered is more likely wrong than down.
            if not self._has_answered and isinstance(error.reason, (ConnectionRefusedError, socket.gaierror, ssl.SSLError)):
                raise self._broken(error.reason).error from None
            raise self._broken(error.reason) from None
        self._has_answered = True
        return response

    def _parse(self, content: bytes) -> dict[str, Any]:
        if (answer := _json_object(content)) is None:
            raise ServiceError(f"{self.url} does not answer as a Perp service does. It sent {content[:200]!r}.")
        return answer

    def _broken(self, cause: object) -> _Outage:
        return _Outage(ServiceError(f"Cannot reach the service at {self.url}: {cause}"))

    def _refused(self, answer: HTTPError) -> Exception:
        details = _json_object(answer.read()) or {}
        moved = f" It points to {target!r}." if (target := answer.headers.get("Location")) else ""
        message = details.get("detail") or f"{self.url} answered {answer.code} {answer.reason}.{moved}"
        setting = f" The service's setting is {details['limit']}." if details.get("limit") else ""
        if answer.code in _BAD_INPUT and details.get("errors"):
            return ProblemError([Fault(place, cause + setting) for place, cause in faults_of(details["errors"])], message + setting)
        error = ServiceError(message + setting, answer.code)
        delay = answer.headers.get("Retry-After", "")
        return _Outage(error, float(delay) if delay.isdecimal() else 0) if answer.code in _PASSING else error


def _json_object(content: bytes) -> dict[str, Any] | None:
    try:
        value = json.loads(content)
    except ValueError:
        return None
    return value if isinstance(value, dict) else None


def _checked_url(url: str) -> str:
    try:
        parts = urlsplit(url)
        is_plain = parts.hostname and parts.port != 0 and not (parts.query or parts.fragment or parts.username)
        if parts.scheme in ("http", "https") and is_plain and all("!" <= letter <= "~" for letter in url):
            return url.rstrip("/")
    except ValueError:
        pass
    raise refusal("url", "It must be a service's REST address, such as 'http://localhost:5080', without a user or a query.")
