"""Finds out whether a statement waits for a lock by asking the server, so that no test depends on a delay."""

import time

from tests.runner.wire import TIMEOUT_S, Client


def comes_to_wait(client: Client, observer: Client) -> bool:
    """True once the statement that `client` has sent waits for another session, false if it is answered instead."""
    probe = f"SELECT unnest(pg_blocking_pids({client.pid}))"
    deadline = time.monotonic() + TIMEOUT_S
    while not client.has_input():
        if observer.run(probe).rows:
            return True
        if time.monotonic() > deadline:
            raise TimeoutError("the statement neither ends nor waits for a lock")
    return False
