"""One run of the perp tool, which never outlives the call or the program that started it."""

import json
import signal
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO

from ._errors import ToolError
from ._results import read_iteration
from ._solver import Progress

# A stopped solve still judges and writes its best point, which takes seconds for a million variables.
_STOP_SECONDS = 30


@dataclass(frozen=True)
class Ending:
    """`lines` are the whole lines of standard output, and `complaint` is standard error without the history."""

    code: int
    lines: list[bytes]
    complaint: str
    was_interrupted: bool


def run(command: Sequence[str], standard_input: bytes, progress: Progress | None) -> Ending:
    """Standard output is a pipe, because the tool stops once that has no reader: even if this program is killed outright."""
    with tempfile.TemporaryFile() as source:
        source.write(standard_input)
        source.seek(0)
        process, output, complaint, was_interrupted = None, None, "", False
        try:
            with _ctrl_c_blocked():
                process = _start(command, source.fileno())
                output = _Output(process.stdout)
            complaint = _follow(process, progress)
            output.join()
        except KeyboardInterrupt:
            if process is None or output is None:
                raise
            was_interrupted = True
            _stop(process, output)
        finally:
            if process is not None:
                process.kill()
                process.wait()
        return Ending(process.returncode, output.lines, complaint, was_interrupted)


class _Output(threading.Thread):
    """Gathers a pipe's whole lines on a thread of its own, where no KeyboardInterrupt can drop a part of one."""

    def __init__(self, pipe: IO[bytes] | None) -> None:
        super().__init__(daemon=True)
        self._pipe = pipe
        self.lines: list[bytes] = []
        self.start()

    def run(self) -> None:
        assert self._pipe is not None
        with self._pipe:
            self.lines.extend(line[:-1] for line in self._pipe if line.endswith(b"\n"))


def _start(command: Sequence[str], source: int) -> "subprocess.Popen[bytes]":
    try:
        return subprocess.Popen(command, stdin=source, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    except OSError as error:
        raise ToolError(
            f"Cannot run {command[0]!r}: {error.strerror}. Install the perp tool, name it in PERP_TOOL, or use perp.Client(url).") from None


def _stop(process: "subprocess.Popen[bytes]", output: _Output) -> None:
    """The history has no reader any more, and must not hold the tool up."""
    if process.stderr is not None:
        process.stderr.close()
    process.terminate()
    output.join(_STOP_SECONDS)


def _follow(process: "subprocess.Popen[bytes]", progress: Progress | None) -> str:
    assert process.stderr is not None
    complaints = []
    with process.stderr:
        for line in process.stderr:
            if progress is not None and line.startswith(b'{"sequence":') and line.endswith(b"\n"):
                progress(read_iteration(json.loads(line)))
            else:
                complaints.append(line)
    process.wait()
    return b"".join(complaints).decode(errors="replace").strip()


@contextmanager
def _ctrl_c_blocked() -> Iterator[None]:
    """A child inherits the mask. It would otherwise get both the terminal's signal and ours, and a second one ends it without a result."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
