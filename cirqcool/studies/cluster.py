"""Running tasks on a Dask cluster, with which no file system is shared."""

import contextlib
import functools
import logging
from collections.abc import Iterator
from concurrent import futures
from pathlib import Path
from typing import Any

from cirqcool.errors import IncompleteRun, InputError
from cirqcool.studies.pools import AHEAD, Pool
from cirqcool.studies.task import Outcome, Task, attempt


@contextlib.contextmanager
def cluster(address: str) -> Iterator[Pool]:
    """Dask itself runs a task again if its worker dies."""
    with _connect(address) as client:
        executor = client.get_executor(pure=False)

        @functools.cache
        def sent(path: Path) -> Any:
            """A file travels once. As a task's result, it can outlive the worker that has it."""
            return client.submit(bytes, path.read_bytes(), pure=False)

        def submit(task: Task) -> futures.Future[Outcome]:
            inputs = {}
            for name in task.inputs:
                with contextlib.suppress(OSError):  # the point then says that the file is missing
                    inputs[name] = sent(task.directory / name)
            with _reachable(client, address):
                return executor.submit(attempt, task, inputs)

        def threads() -> int:
            with _reachable(client, address):
                return sum(client.nthreads().values())

        if not threads():
            logging.getLogger(__name__).warning("Waiting for workers to join %s", address)
        yield Pool(submit, lambda: AHEAD * max(threads(), 1))


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "A scheduler needs Dask, which is the extra `cluster`. In cirqcool's folder, run "
            "`pip install '.[cluster]'`."
        ) from None
    if not address.strip():  # Dask would fall back on its configuration, or start a cluster
        raise InputError("The scheduler's address is empty. Give it as in tcp://127.0.0.1:8786.")
    try:
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from None


@contextlib.contextmanager
def _reachable(client: Any, address: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if client.status == "running" and not isinstance(error, OSError):
            raise
        raise IncompleteRun(
            f"The scheduler at {address} no longer answers. Finished points are kept: run the "
            "same command again."
        ) from error
