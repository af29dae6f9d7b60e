"""Who runs the trials: this process, a pool on this machine, or the processes of `torchrun`."""

import math
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import cv2
import torch
from torch import distributed

from hiq_torch.errors import HiqError
from hiq_torch.stress.decoders import Decoder
from hiq_torch.stress.scanning import Scan, run_trial
from hiq_torch.stress.trial import Trial
from hiq_torch.train.processes import rank_and_count

Task = tuple[Trial, list[Decoder]]
Done = Iterator[tuple[int, list[Scan]]]  # each task's index and scans, in any order
Workers = Callable[[Sequence[Task]], Done]

_TASKS_PER_RANK = 8  # between two exchanges, which is the most that an interrupt loses
_CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")
_WORKER_ENVIRONMENT = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    # Otherwise glibc returns each image to the system, and a third of the time is page faults.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(512 << 20),
}


def usable_cores() -> int:
    """A container often sees all of its host's cores, and may use only a few."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = map(int, _CPU_QUOTA.read_text().split())
        return min(cores or 1, math.ceil(quota / period))
    return cores or 1


@contextmanager
def open_workers(jobs: int) -> Iterator[Workers]:
    """Under `torchrun`, for rank 0, while the other ranks `serve`; `jobs` is then ignored."""
    with _one_thread():
        if rank_and_count()[1] > 1:
            yield _run_on_ranks
            distributed.broadcast_object_list([None])
        elif jobs == 1:
            yield _run_here
        else:
            with _pool(jobs) as pool:
                yield partial(_run_in_pool, pool)


def serve() -> None:
    """Run a share of rank 0's tasks until it has no more."""
    with _one_thread():
        while _exchange(None) is not None:
            pass


def _run_here(tasks: Sequence[Task]) -> Done:
    return ((index, run_trial(*task)) for index, task in enumerate(tasks))


def _run_in_pool(pool: Executor, tasks: Sequence[Task]) -> Done:
    try:
        with _interrupts_held():
            futures = {pool.submit(run_trial, *task): index for index, task in enumerate(tasks)}
        for future in as_completed(futures):
            yield futures[future], future.result()
    except BrokenProcessPool as error:
        raise HiqError("a worker was killed, perhaps for memory: resume with fewer jobs") from error


def _run_on_ranks(tasks: Sequence[Task]) -> Done:
    step = _TASKS_PER_RANK * distributed.get_world_size()
    for start in range(0, len(tasks), step):
        yield from enumerate(_exchange(tasks[start : start + step]) or [], start)


def _exchange(tasks: Sequence[Task] | None) -> list[list[Scan]] | None:
    """Every rank calls this together, and runs its share of rank 0's `tasks`."""
    rank, count = rank_and_count()
    distributed.broadcast_object_list(message := [tasks])
    if (tasks := message[0]) is None:
        return None
    shares: list[list[list[Scan]]] = [[] for _ in range(count)]
    distributed.all_gather_object(shares, [run_trial(*task) for task in tasks[rank::count]])
    return [shares[index % count][index // count] for index in range(len(tasks))]


@contextmanager
def _one_thread() -> Iterator[None]:
    """Threads change the order of sums, and with it now and then a count."""
    torch_threads, opencv_threads = torch.get_num_threads(), cv2.getNumThreads()
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    try:
        yield
    finally:
        torch.set_num_threads(torch_threads)
        cv2.setNumThreads(opencv_threads)


@contextmanager
def _pool(jobs: int) -> Iterator[Executor]:
    before, others = dict(os.environ), set(multiprocessing.active_children())
    os.environ.update(_WORKER_ENVIRONMENT)
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield pool
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()  # rather than wait for scans that nobody will collect
        raise
    finally:
        pool.shutdown()
        for name in _WORKER_ENVIRONMENT:
            del os.environ[name]
        os.environ.update(before)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers started meanwhile inherit this, so Ctrl-C cannot catch one importing torch."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what an interrupt ends
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
