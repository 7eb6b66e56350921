"""Guards LocalStack's choice of an execution environment.

It takes no lock there, so parallel invocations can claim the same new environment, and one of them fails.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from localstack.services.lambda_.invocation.assignment import AssignmentService
from localstack.services.lambda_.invocation.execution_environment import ExecutionEnvironment

# Enough for requests to race. Further ones wait, which on a small machine is quicker than a cold start each.
MAX_PROCESSES_PER_FUNCTION = 10

_unguarded = AssignmentService.get_environment
_choosing = threading.Lock()
_slots: dict[str, threading.Semaphore] = {}


@contextmanager
def _guarded(service: AssignmentService, version_id: str, *args: Any) -> Iterator[ExecutionEnvironment]:
    with _slots.setdefault(version_id, threading.Semaphore(MAX_PROCESSES_PER_FUNCTION)), ExitStack() as stack:
        with _choosing:
            environment = stack.enter_context(_unguarded(service, version_id, *args))
        yield environment


def make_thread_safe() -> None:
    AssignmentService.get_environment = _guarded  # type: ignore[assignment]
