"""Runs LocalStack without Docker. Started by ../start.ts, with the settings of ../settings.ts."""

import os
import shutil
import signal
import sys
import threading

import loopback


def end_process_group() -> None:
    """An orderly shutdown takes many seconds, and there is no state to save."""
    shutil.rmtree(os.environ["FILESYSTEM_ROOT"], ignore_errors=True)
    os.killpg(os.getpid(), signal.SIGKILL)


def end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    end_process_group()


def serve() -> None:
    if not shutil.which(node := os.environ["LAUNCHER_FUNCTION_NODE"]):
        sys.exit(f"LOCALSTACK_FUNCTION_NODE names {node}, which is not a program.")

    # Before LocalStack is imported, because its modules already use sockets as they load.
    loopback.confine()

    import any_accept
    import dynalite
    from localstack.runtime.main import main

    dynalite.replace_dynamodb_local()
    any_accept.register()
    main()


if __name__ == "__main__":
    threading.Thread(target=end_with_parent, daemon=True).start()
    serve()
