"""One BLAS thread, and threads of our own for whole parts: the same bits whatever the number of cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from contextvars import ContextVar, copy_context
from functools import cache
from math import inf
from typing import Any, TypeVar

import scipy.linalg  # noqa: F401 (SciPy brings a BLAS of its own, which must be loaded to be found)
from threadpoolctl import ThreadpoolController

_WORTH_A_THREAD = 3e6
_allowed = ContextVar("threads", default=4)  # memory sets the pace beyond that

Part = TypeVar("Part")
Result = TypeVar("Result")


@cache
def _controller() -> Any:
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    return _controller().limit(limits=1, user_api="blas")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def within(cores: int, work: Callable[[Part], Result], part: Part) -> Result:
    """`work` on `part`, with no more threads than `cores`: its share, when other work runs beside it."""
    token = _allowed.set(cores)
    try:
        return work(part)
    finally:
        _allowed.reset(token)


def on_all_cores(
    work: Callable[[Part], Result], parts: Sequence[Part], products: float = inf
) -> list[Result]:
    """The result for each part. No part's arithmetic depends on another's, so the bits stay the same.

    `products` tells about how much arithmetic all of them take, as little is not worth a thread.
    """
    threads = min(usable_cores(), _allowed.get(), len(parts))
    if threads < 2 or products < _WORTH_A_THREAD:
        return [work(part) for part in parts]
    context = copy_context()  # it holds NumPy's rules for overflow
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(lambda part: context.copy().run(within, 1, work, part), parts))
