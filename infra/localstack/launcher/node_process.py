"""One Node process that serves one invocation at a time, as a Lambda execution environment does."""

import json
import os
import socket
import subprocess
import tempfile
from pathlib import Path
from typing import Any

RUNTIME = Path(__file__).with_name("runtime.js")
# Generous, because many cold starts may share few cores. It does not count towards the function's time-out.
INIT_TIMEOUT_SECONDS = 120


class NodeProcess:
    def __init__(self, environment: dict[str, str]) -> None:
        # Node writes to a file synchronously, so an invocation's log is whole by the time its answer arrives.
        self._log = tempfile.TemporaryFile("a+b", buffering=0)
        self._log_offset = 0
        self._is_initialized = False
        self._channel, child_end = socket.socketpair()
        self._answers = self._channel.makefile("rb")
        with child_end:
            self._process = subprocess.Popen(
                [os.environ["LAUNCHER_FUNCTION_NODE"], RUNTIME, str(child_end.fileno())],
                cwd=environment["LAMBDA_TASK_ROOT"],
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=self._log,
                stderr=self._log,
                pass_fds=[child_end.fileno()],
            )

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def invoke(self, request: dict[str, str], timeout_seconds: int) -> dict[str, Any]:
        """Answers {"result": JSON text} or {"error": Lambda's error document}."""
        try:
            if not self._is_initialized:
                self._receive(INIT_TIMEOUT_SECONDS)
                self._is_initialized = True
            self._channel.sendall(json.dumps(request).encode() + b"\n")
            return self._receive(timeout_seconds)
        except TimeoutError:
            error = {"errorType": "Sandbox.Timedout", "errorMessage": f"Task timed out after {timeout_seconds} seconds"}
        except (EOFError, OSError):
            error = {"errorType": "Runtime.ExitError", "errorMessage": "Runtime exited before it answered"}
        self.stop()
        return {"error": error}

    def take_logs(self) -> str:
        unread = os.fstat(self._log.fileno()).st_size - self._log_offset
        logs = os.pread(self._log.fileno(), unread, self._log_offset)
        self._log_offset += len(logs)
        return logs.decode(errors="replace")

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()

    def _receive(self, timeout_seconds: int) -> dict[str, Any]:
        self._channel.settimeout(timeout_seconds)
        line = self._answers.readline()
        if not line.endswith(b"\n"):
            raise EOFError
        answer: dict[str, Any] = json.loads(line)
        return answer
