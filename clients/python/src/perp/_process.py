"""One run of the perp tool, which never outlives the call that started it."""

import json
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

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
    """Input and output go through files, so that only one pipe is left and no thread is needed to keep it from blocking."""
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as output:
        source.write(standard_input)
        source.seek(0)
        process, complaint, was_interrupted = None, "", False
        try:
            with _ctrl_c_blocked():
                process = _start(command, source.fileno(), output.fileno())
            complaint = _follow(process, progress)
        except KeyboardInterrupt:
            if process is None:
                raise
            was_interrupted = True
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=_STOP_SECONDS)
        finally:
            if process is not None:
                with process:
                    process.kill()
        output.seek(0)
        return Ending(process.returncode, output.read().split(b"\n")[:-1], complaint, was_interrupted)


def _start(command: Sequence[str], source: int, output: int) -> "subprocess.Popen[bytes]":
    try:
        return subprocess.Popen(command, stdin=source, stdout=output, stderr=subprocess.PIPE)
    except OSError as error:
        raise ToolError(
            f"Cannot run {command[0]!r}: {error.strerror}. Install the perp tool, name it in PERP_TOOL, or use perp.Client(url).") from None


def _follow(process: "subprocess.Popen[bytes]", progress: Progress | None) -> str:
    complaints = []
    for line in process.stderr or ():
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
