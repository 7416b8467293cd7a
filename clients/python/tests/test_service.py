"""What only a service has: keys, stored jobs, limits and outages."""

import socket
from typing import Any

import numpy as np
import pytest
from pytest import approx

import perp
from conftest import Account
from faulty_link import Mishap, faulty_link
from models import TOLL, endless
from perp._connection import Call, Connection


def test_a_lost_answer_makes_no_second_job(account: Account) -> None:
    mishaps: list[Mishap] = ["lost answer", "busy", "cut answer", "none", "cut answer"]
    with faulty_link(account.url, mishaps) as url:
        result = perp.Client(url, account.key).solve(TOLL)

    assert not mishaps
    assert result.objective == approx(200)
    assert [job["id"] for job in account.jobs()] == [result.job_id]


def test_a_cut_stream_goes_on_without_a_gap_or_a_repeat(account: Account) -> None:
    lines: list[perp.Iteration] = []
    mishaps: list[Mishap] = ["none", "cut answer", "busy", "cut answer"]
    with faulty_link(account.url, mishaps) as url:
        result = perp.Client(url, account.key).solve(TOLL, progress=lines.append)

    stored = account.call("GET", f"/v1/jobs/{result.job_id}/iterations")["iterations"]
    assert not mishaps
    assert [(line.sequence, line.stage) for line in lines] == [(line["sequence"], line["stage"]) for line in stored]


def test_a_job_can_be_picked_up_after_an_outage_that_was_too_long(account: Account, client: perp.Client) -> None:
    with faulty_link(account.url, ["none", "busy", "busy"]) as url, pytest.raises(perp.ServiceError) as caught:
        perp.Client(url, account.key, retry_seconds=0).solve(TOLL)

    assert caught.value.status == 503 and caught.value.job_id is not None
    assert client.wait(caught.value.job_id).objective == approx(200)


def test_ctrl_c_before_the_answer_cancels_the_stored_job(account: Account, client: perp.Client, monkeypatch: pytest.MonkeyPatch) -> None:
    send = Connection.send

    def interrupted(connection: Connection, call: Call) -> Any:
        monkeypatch.undo()
        send(connection, call)
        raise KeyboardInterrupt

    monkeypatch.setattr(Connection, "send", interrupted)
    with pytest.raises(perp.Interrupted):
        client.solve(endless())

    assert [job["state"] for job in account.jobs()] == ["cancelled"]


@pytest.mark.parametrize(("mishap", "message"), [("redirect", "points to '/elsewhere'"), ("page", "does not answer as a Perp service")])
def test_another_server_is_not_followed(account: Account, mishap: Mishap, message: str) -> None:
    with faulty_link(account.url, [mishap]) as url, pytest.raises(perp.ServiceError, match=message):
        perp.Client(url, account.key).solve(TOLL)


def test_an_address_that_has_never_answered_is_not_waited_for() -> None:
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(perp.ServiceError, match="Cannot reach the service.*refused"):
            perp.Client(f"http://127.0.0.1:{unused.getsockname()[1]}", retry_seconds=np.inf).solve(TOLL)


def test_the_key_comes_from_the_environment(account: Account, monkeypatch: pytest.MonkeyPatch) -> None:
    with pytest.raises(perp.ServiceError, match="needs a valid key") as caught:
        perp.Client(account.url).solve(TOLL)
    monkeypatch.setenv("PERP_API_KEY", account.key)

    assert caught.value.status == 401
    assert perp.Client(account.url + "/").solve(TOLL).job_id == account.jobs()[0]["id"]


@pytest.mark.parametrize(("url", "key", "field"), [
    ("localhost:5080", None, "url"),
    ("file:///model.json", None, "url"),
    ("http://localhost:port", None, "url"),
    ("http://localhost:5080", "secret\r\nAccept: text/csv", "api_key"),
])
def test_a_bad_address_or_key_is_refused_without_showing_the_key(url: str, key: str | None, field: str) -> None:
    with pytest.raises(perp.ProblemError) as caught:
        perp.Client(url, key)

    assert caught.value.field == field
    assert "secret" not in str(caught.value)


def test_a_document_past_the_limit_names_the_setting(client: perp.Client) -> None:
    with pytest.raises(perp.ProblemError, match="1,000,000 bytes.*MaxBytes"):
        client.solve_qpcc(linear=np.zeros(4_000_000))


def test_the_job_that_carried_a_document_is_removed(account: Account, client: perp.Client) -> None:
    commented = TOLL.read_text() + "// Only Perp reads this."

    result = client.solve(commented, {"demand": 32})
    with pytest.raises(perp.ProblemError):
        client.solve(commented, {"supply": 32})

    assert [job["id"] for job in account.jobs()] == [result.job_id]


def test_a_job_that_is_deleted_while_it_is_watched_is_an_error(account: Account, client: perp.Client) -> None:
    def delete(line: perp.Iteration) -> None:
        if line.sequence == 1:
            account.call("DELETE", f"/v1/jobs/{account.jobs()[0]['id']}")

    with pytest.raises(perp.ServiceError) as caught:
        client.solve(endless(), progress=delete)

    assert caught.value.status == 404
