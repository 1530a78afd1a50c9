"""Places on this machine for tasks to run, and the loop that keeps any such place busy."""

import contextlib
import functools
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from dataclasses import dataclass
from typing import TypeVar

import psutil
import threadpoolctl
from joblib.externals import loky

from cirqcool.errors import IncompleteRun
from cirqcool.studies.task import ONE_THREAD, Outcome, Task, attempt, failure

Key = TypeVar("Key")

#: The tasks under way for each worker, so that none waits for its next one.
AHEAD = 2


@dataclass(frozen=True)
class Pool:
    """`submit` starts a task, and `room` says how many may be under way at once."""

    submit: Callable[[Task], futures.Future[Outcome]]
    room: Callable[[], int]


def outcomes(pool: Pool, tasks: Iterable[tuple[Key, Task]]) -> Iterator[tuple[Key, Outcome]]:
    """Outcomes as they finish. A task is made only when there is room, so memory stays flat."""
    running: dict[futures.Future[Outcome], Key] = {}

    def finished() -> Iterator[tuple[Key, Outcome]]:
        for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
            if future.cancelled():
                raise IncompleteRun(
                    "The cluster went away before the study was done. Finished points are kept: "
                    "run the same command again."
                )
            crash = future.exception()  # `attempt` raises nothing, so its process has died
            yield running.pop(future), failure(crash) if crash else future.result()

    for key, task in tasks:
        running[pool.submit(task)] = key
        if len(running) >= pool.room():
            yield from finished()
    while running:
        yield from finished()


@contextlib.contextmanager
def this_process() -> Iterator[Pool]:
    """Run tasks one by one, and give the caller its threads back afterwards."""

    def submit(task: Task) -> futures.Future[Outcome]:
        future: futures.Future[Outcome] = futures.Future()
        future.set_result(attempt(task))
        return future

    before = {name: os.environ[name] for name in ONE_THREAD if name in os.environ}
    try:
        with threadpoolctl.threadpool_limits(1):
            yield Pool(submit, lambda: 1)
    finally:
        for name in ONE_THREAD:
            os.environ.pop(name, None)
        os.environ.update(before)


@contextlib.contextmanager
def processes(count: int) -> Iterator[Pool]:
    """Run tasks in fresh interpreters, which do not import the caller's script.

    Each has an executor to itself, so that a crash costs no point but its own. Threads feed them
    from a short queue, so that none idles while the caller stores an outcome.
    """
    start = functools.partial(
        loky.ProcessPoolExecutor, 1, env=ONE_THREAD, initializer=_end_with, initargs=(os.getpid(),)
    )
    executors: dict[int, loky.ProcessPoolExecutor] = {}
    guard, closed = threading.Lock(), threading.Event()

    def feed(task: Task) -> Outcome:
        thread = threading.get_ident()
        with guard:
            if closed.is_set():
                raise futures.CancelledError
            try:
                future = executors[thread].submit(attempt, task)
            except (KeyError, loky.BrokenProcessPool):
                executors[thread] = start()
                future = executors[thread].submit(attempt, task)
        return future.result()

    with futures.ThreadPoolExecutor(count) as feeders:
        try:
            yield Pool(lambda task: feeders.submit(feed, task), lambda: AHEAD * count)
        finally:
            with guard:
                closed.set()
            for executor in executors.values():
                executor.shutdown(kill_workers=True)


def _end_with(parent: int) -> None:
    """Keep a worker from outliving a study that was killed."""

    def watch() -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
