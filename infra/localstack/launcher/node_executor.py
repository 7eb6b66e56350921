"""A LocalStack plugin that runs Lambda functions on the host's Node, whatever runtime they declare."""

import json
import os

import assignment
from localstack.services.lambda_.invocation.lambda_models import ArchiveCode, FunctionVersion, InvocationResult
from localstack.services.lambda_.invocation.plugins import RuntimeExecutorPlugin
from localstack.services.lambda_.invocation.runtime_executor import RuntimeExecutor
from node_process import NodeProcess

INHERITED = ["PATH", "TMP", "AWS_EC2_METADATA_DISABLED", "AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED"]


def code_of(function_version: FunctionVersion) -> ArchiveCode:
    code = function_version.config.code
    if code is None:
        raise ValueError("A function that is packaged as a container image needs Docker")
    return code


class NodeExecutor(RuntimeExecutor):
    _environment: dict[str, str]
    _process: NodeProcess | None = None

    @classmethod
    def prepare_version(cls, function_version: FunctionVersion) -> None:
        assignment.make_thread_safe()
        code_of(function_version).prepare_for_execution()

    @classmethod
    def cleanup_version(cls, function_version: FunctionVersion) -> None:
        """LocalStack removes the unpacked code itself."""

    def start(self, env_vars: dict[str, str]) -> None:
        self._environment = {
            **{name: os.environ[name] for name in INHERITED},
            **{name: str(value) for name, value in env_vars.items()},
            "LAMBDA_TASK_ROOT": str(code_of(self.function_version).get_unzipped_code_location()),
        }

    def invoke(self, payload: dict[str, str]) -> InvocationResult:
        if not (self._process and self._process.is_alive()):
            self._process = NodeProcess(self._environment)
        answer = self._process.invoke(payload, self.function_version.config.timeout)
        is_error = "error" in answer
        body = json.dumps(answer["error"]) if is_error else answer["result"]
        logs = self.get_logs() + (f"{body}\n" if is_error else "")
        for line in logs.splitlines():
            print(f"[{self.function_version.id.function_name}] {line}\n", end="")
        request_id = payload["invoke-id"]
        logs = f"START RequestId: {request_id}\n{logs}END RequestId: {request_id}\n"
        return InvocationResult(request_id, body.encode(), is_error=is_error, logs=logs)

    def stop(self) -> None:
        if self._process:
            self._process.stop()

    def get_logs(self) -> str:
        return self._process.take_logs() if self._process else ""

    def get_address(self) -> str:
        return "127.0.0.1"

    def get_endpoint_from_executor(self) -> str:
        return "127.0.0.1"

    def get_runtime_endpoint(self) -> str:
        """There is none: answers come back over a socket pair."""
        return ""


class NodeExecutorPlugin(RuntimeExecutorPlugin):
    name = "node"

    def load(self) -> type[RuntimeExecutor]:
        return NodeExecutor
