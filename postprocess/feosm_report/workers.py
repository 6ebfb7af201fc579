"""Runs jobs side by side in forked processes, which inherit them, so they need not be pickled."""
from __future__ import annotations

import gc
import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Callable, Sequence, TypeVar

from .results import Results

Product = TypeVar("Product")

MOST_WORKERS = 8  # each may hold a whole field

_inherited: list[tuple[Results, Callable[[], Any]]] = []


def _run(position: int) -> tuple[Any, list[str]]:
    results, job = _inherited[position]
    return job(), results.notes


def _count_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1


def run_all(results: Results, jobs: Sequence[Callable[[], Product]]) -> list[Product]:
    """The jobs' products, in order. Their notes are added to the results."""
    count = min(len(jobs), _count_cores(), MOST_WORKERS)
    if count < 2 or _inherited:
        return [job() for job in jobs]
    _inherited.extend((results, job) for job in jobs)
    gc.freeze()  # or each worker's collector would touch, and so copy, all that it inherits
    try:
        with ProcessPoolExecutor(count, multiprocessing.get_context("fork"), signal.signal,
                                 (signal.SIGINT, signal.SIG_DFL)) as pool:
            done = list(pool.map(_run, range(len(jobs))))
    except (OSError, NotImplementedError, BrokenProcessPool):  # too few processes, or memory
        return [job() for job in jobs]
    finally:
        _inherited.clear()
    for _, notes in done:
        for note in notes:
            results.note(note)
    return [product for product, _ in done]
