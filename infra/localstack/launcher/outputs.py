"""Gives a stack's outputs their descriptions, which LocalStack drops and `kms-csc bootstrap` looks for."""

from typing import Any

from localstack.services.cloudformation.engine.v2.change_set_model_executor import ChangeSetModelExecutor

_visit = ChangeSetModelExecutor.visit_node_output


def _visit_and_describe(executor: ChangeSetModelExecutor, node_output: Any) -> Any:
    delta = _visit(executor, node_output)
    declared = (executor._change_set.template or {}).get("Outputs", {})
    for output in executor.outputs:
        if description := declared.get(output["OutputKey"], {}).get("Description"):
            output["Description"] = description
    return delta


def keep_descriptions() -> None:
    ChangeSetModelExecutor.visit_node_output = _visit_and_describe
