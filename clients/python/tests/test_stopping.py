"""Ctrl-C and a failing callback leave no work running."""

import json
import os
import signal
import subprocess
import sys

import pytest

import perp
from conftest import Account
from models import DEADLINE_SECONDS, endless

PROGRAM = """
import json, sys, perp
solver = perp.Client(*sys.argv[2:]) if sys.argv[2:] else perp.Tool()
try:
    solver.solve(sys.argv[1], progress=lambda line: line.stage == "finish" and print("feasible", flush=True))
except perp.Interrupted as stop:
    print(json.dumps([stop.result.violation, stop.result.message]))
"""


def interrupt(_: perp.Iteration) -> None:
    raise KeyboardInterrupt


@pytest.mark.parametrize("is_remote", [False, True])
def test_ctrl_c_in_a_terminal_keeps_the_best_point(account: Account, is_remote: bool) -> None:
    command = [sys.executable, "-c", PROGRAM, json.dumps(endless()), *([account.url, account.key] if is_remote else [])]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=_take_ctrl_c) as program:
        assert program.stdout is not None and program.stdout.readline() == "feasible\n"
        os.killpg(program.pid, signal.SIGINT)
        violation, message = json.loads(program.stdout.read().splitlines()[-1])
        assert program.wait(DEADLINE_SECONDS) == 0

    assert violation <= 1e-8
    assert "cancel" in message
    assert [job["state"] for job in account.jobs()] == (["cancelled"] if is_remote else [])
    with pytest.raises(ProcessLookupError):
        os.killpg(program.pid, 0)


def _take_ctrl_c() -> None:
    """A shell makes its background jobs ignore the signal, and the tests may be one."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def test_a_sweeps_jobs_exist_together_and_are_all_cancelled(client: perp.Client, account: Account) -> None:
    with pytest.raises(perp.Interrupted) as caught:
        client.sweep(endless(), "a", [1, 2, 3, 4], progress=interrupt)

    assert [job["state"] for job in account.jobs()] == 4 * ["cancelled"]
    assert [result.parameters for result in caught.value.results] == [{"a": 1}]


def test_an_interrupted_sweep_of_the_tool_goes_no_further() -> None:
    with pytest.raises(perp.Interrupted) as caught:
        perp.sweep(endless(), "a", [1, 2, 3, 4], progress=interrupt)

    assert [result.parameters for result in caught.value.results] == [{"a": 1}]


def test_an_error_in_the_callback_is_raised_and_cancels_the_job(solver: perp.Solver, account: Account) -> None:
    def fail(_: perp.Iteration) -> None:
        raise OSError("The disk is full.")

    with pytest.raises(OSError, match="The disk is full"):
        solver.solve(endless(), progress=fail)

    assert [job["state"] for job in account.jobs()] == (["cancelled"] if isinstance(solver, perp.Client) else [])
