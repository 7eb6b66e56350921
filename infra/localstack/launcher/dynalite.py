"""Puts dynalite in the place of DynamoDB Local, which LocalStack would download. There is no plugin point for it."""

import os
import subprocess

from localstack.services.dynamodb.server import DynamodbServer
from localstack.utils.threads import FuncThread, start_thread


def start_dynalite(self: DynamodbServer) -> FuncThread:
    command = [
        os.environ["LAUNCHER_NODE"],
        os.environ["LAUNCHER_DYNALITE"],
        "--host=127.0.0.1",
        f"--port={self.port}",
        "--createTableMs=0",
        "--updateTableMs=0",
        "--deleteTableMs=0",
    ]
    # LocalStack's own ShellCommandThread starts a new session, which would outlive this process group.
    return start_thread(lambda _: subprocess.run(command, stdin=subprocess.DEVNULL), name="dynalite")


def replace_dynamodb_local() -> None:
    DynamodbServer.do_start_thread = start_dynalite
