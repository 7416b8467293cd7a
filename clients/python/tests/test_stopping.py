"""Ctrl-C, a kill and a failing callback leave no work running, and lose no finished result."""

import json
import os
import pickle
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import perp
from conftest import Account
from models import DEADLINE_SECONDS, TOLL, endless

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


def test_a_killed_program_leaves_neither_the_tool_solving_nor_a_file(tmp_path: Path) -> None:
    command = [sys.executable, "-c", PROGRAM, json.dumps(endless())]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env={**os.environ, "TMPDIR": str(tmp_path)}) as program:
        assert program.stdout is not None and program.stdout.readline() == "feasible\n"
        tool = os.pidfd_open(_child_of(program.pid))
        program.kill()

    has_ended = bool(select.select([tool], [], [], DEADLINE_SECONDS / 4)[0])
    if not has_ended:
        signal.pidfd_send_signal(tool, signal.SIGKILL)
    os.close(tool)
    assert has_ended
    assert list(tmp_path.iterdir()) == []


def test_a_sweep_whose_tool_dies_keeps_its_finished_results() -> None:
    def kill_at_the_third_value(line: perp.Iteration) -> None:
        starts.append(line.sequence == 1)
        if line.sequence == 1 and sum(starts) == 3:
            os.kill(_child_of(os.getpid(), b"--sweep="), signal.SIGKILL)

    starts: list[bool] = []
    with pytest.raises(perp.ToolError) as caught:
        perp.sweep(endless(), "a", range(1, 100), time_limit=0.3, progress=kill_at_the_third_value)

    results = pickle.loads(pickle.dumps(caught.value)).results
    assert [result.parameters["a"] for result in results[:2]] == [1, 2]


def test_jobs_that_ended_before_their_turn_are_kept_too(client: perp.Client, account: Account) -> None:
    def interrupt_when_all_are_done(_: perp.Iteration) -> None:
        while any(job["finishedAt"] is None for job in account.jobs()):
            time.sleep(0.02)
        raise KeyboardInterrupt

    with pytest.raises(perp.Interrupted) as caught:
        client.sweep(TOLL, "demand", [26, 30, 34], progress=interrupt_when_all_are_done)

    assert [result.objective for result in caught.value.results] == pytest.approx([162, 200, 242])


def test_a_sweep_whose_job_is_deleted_keeps_the_results_before_it(client: perp.Client, account: Account) -> None:
    def delete_the_third(_: perp.Iteration) -> None:
        for job in account.jobs()[2:]:
            account.call("DELETE", f"/v1/jobs/{job['id']}")

    with pytest.raises(perp.ServiceError) as caught:
        client.sweep(TOLL, "demand", [26, 30, 34], progress=delete_the_third)

    assert [result.objective for result in caught.value.results] == pytest.approx([162, 200])


def _child_of(parent: int, argument: bytes = b"solve") -> int:
    children = Path(f"/proc/{parent}/task/{parent}/children").read_text().split()
    [child] = [child for child in children if argument in Path(f"/proc/{child}/cmdline").read_bytes()]
    return int(child)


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
