"""One job for each of many fits, on several cores. One that fails does not stop the rest."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Future
from itertools import zip_longest
from multiprocessing import active_children, get_context, parent_process
from typing import Any

from nvrepro.errors import InputError

JobRow = dict[str, Any]
#: What names a row, such as its `file`, and the work that fills in the rest.
Job = tuple[JobRow, Callable[[], JobRow]]

#: The error of a row whose fit was stopped by Ctrl-C or SIGTERM.
NOT_FITTED = "not fitted: the run was interrupted"


def run_here(jobs: Sequence[Job]) -> list[JobRow]:
    """The row of each of the `jobs` or its `error`, from this process."""
    rows = []
    for row, work in jobs:
        try:
            rows.append(row | work())
        except InputError as error:
            rows.append(row | {"error": str(error)})
    return rows


def run_in_workers(
    jobs: Sequence[Job], cores: int | None
) -> tuple[list[JobRow], KeyboardInterrupt | None]:
    """The rows of the `jobs`, from this many `cores` or from all, and any interruption.

    An interruption ends the jobs, and those that were not done get the error `NOT_FITTED`.
    """
    from concurrent.futures import ProcessPoolExecutor, as_completed

    from tqdm import tqdm

    if cores is None:
        cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    bar: dict[str, Any] = {"unit": "fit", "leave": False, "ncols": 60, "nrows": 20}
    futures: list[Future[JobRow]] = []
    interruption = None
    try:
        pool = ProcessPoolExecutor(min(cores, len(jobs)), get_context("spawn"), _follow_parent)
    except OSError as error:
        raise InputError(f"No process could be started for the fits: {error.strerror}.") from None
    with pool:
        # The workers start here and inherit the ignored signal, so that only this process answers
        # Ctrl-C.
        usual = _on_ctrl_c(signal.SIG_IGN)
        try:
            futures.extend(pool.submit(work) for _, work in jobs)
            _on_ctrl_c(usual)
            for _ in tqdm(
                as_completed(futures), total=len(jobs), disable=not sys.stderr.isatty(), **bar
            ):
                pass
        except KeyboardInterrupt as error:
            interruption = error
        pairs = zip_longest(jobs, futures)
        rows = [_row(names, future, bool(interruption)) for (names, _), future in pairs]
        for worker in active_children() if interruption else ():
            worker.kill()
    return rows, interruption


def _on_ctrl_c(handler: Any) -> Any:
    """Set the `handler` of Ctrl-C, and return the earlier one. Only the main thread can do so."""
    if threading.current_thread() is not threading.main_thread():
        return None
    return signal.signal(signal.SIGINT, handler)


def _follow_parent() -> None:
    """In a worker: leave when the command does, even if that is killed."""

    def wait() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _row(row: JobRow, future: Future[JobRow] | None, interrupted: bool) -> JobRow:
    if future is None or not future.done():
        return row | {"error": NOT_FITTED}
    try:
        return row | future.result()
    except InputError as error:
        return row | {"error": str(error)}
    except Exception as error:
        # A signal to the whole process group ends the workers too.
        if interrupted and isinstance(error, BrokenExecutor):
            return row | {"error": NOT_FITTED}
        return row | {"error": f"{row['file']}: the fit failed ({type(error).__name__}: {error})."}
