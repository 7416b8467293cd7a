"""The real tool and the real service, from the Release build. PERP_TOOL and PERP_TEST_SERVICE name others."""

import json
import os
import subprocess
import time
import urllib.request
import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pytest

import perp
from models import DEADLINE_SECONDS, PACKAGE, REPOSITORY

BUILD = "bin/Release/net10.0"
SERVING_EVENT = 2

# Each test has a client of its own, and so sees only its own jobs.
KEYS = [uuid.uuid4().hex for _ in range(200)]

os.environ.setdefault("PERP_TOOL", str(REPOSITORY / "src/Cli" / BUILD / "perp"))
os.environ.update(no_proxy="127.0.0.1", PYTHONPATH=str(PACKAGE / "src"))
os.environ.pop("PERP_API_KEY", None)


@dataclass
class Account:
    """One client's view of the service, without the package."""

    url: str
    key: str = field(default_factory=KEYS.pop)

    def call(self, method: str, route: str) -> Any:
        request = urllib.request.Request(self.url + route, headers={"Authorization": f"Bearer {self.key}"}, method=method)
        with urllib.request.urlopen(request, timeout=DEADLINE_SECONDS) as response:
            return json.loads(response.read() or "null")

    def jobs(self) -> list[Any]:
        """The oldest comes first."""
        return list(reversed(self.call("GET", "/v1/jobs?pageSize=1000")["jobs"]))


@pytest.fixture(scope="session")
def service(tmp_path_factory: pytest.TempPathFactory) -> Iterator[str]:
    folder = tmp_path_factory.mktemp("service")
    program = os.environ.get("PERP_TEST_SERVICE", str(REPOSITORY / "src/Api" / BUILD / "Perp.Api.dll"))
    settings = [
        "--Perp:HttpPort=0", "--Perp:GrpcPort=0", "--Perp:Host=127.0.0.1", "--Perp:Workers=2", f"--Perp:DataDirectory={folder / 'data'}",
        "--Perp:Limits:MaxBytes=1000000", "--Logging:Console:FormatterName=json",
        *(f"--Perp:ApiKeys:client{number}={key}" for number, key in enumerate(KEYS)),
    ]
    environment = {name: value for name, value in os.environ.items() if not name.lower().startswith(("perp__", "connectionstrings__"))}
    log = folder / "log"
    with log.open("w") as output, subprocess.Popen(["dotnet", program, *settings], stdout=output, stderr=output, env=environment) as host:
        try:
            deadline = time.monotonic() + DEADLINE_SECONDS
            while not (lines := [line for line in log.read_text().split("\n")[:-1] if f'"EventId":{SERVING_EVENT},' in line
                                 and '"Swagger"' in line]):
                assert host.poll() is None and time.monotonic() < deadline, f"The service did not start:\n{log.read_text()}"
                time.sleep(0.1)
            yield json.loads(lines[0])["State"]["Http"].rstrip("/")
        finally:
            host.kill()


@pytest.fixture
def account(service: str) -> Account:
    return Account(service)


@pytest.fixture
def client(account: Account) -> perp.Client:
    return perp.Client(account.url, account.key, retry_seconds=0)


@pytest.fixture(params=["tool", "service"])
def solver(request: pytest.FixtureRequest) -> perp.Solver:
    chosen: perp.Solver = perp.Tool() if request.param == "tool" else request.getfixturevalue("client")
    return chosen
