"""A setting for our own short-lived processes. Library code never changes it."""

import atexit
import gc


def collect_rarely() -> None:
    """Spare the garbage collector its sweeps over freshly imported modules, and its last one.

    With Numba or Matplotlib loaded, these are a tenth or more of a short command.
    """
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
