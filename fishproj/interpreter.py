"""Python's settings for a process that serves pages or runs jobs."""

import gc
import os
import sys


def tune() -> None:
    """Call it before NumPy is imported."""
    # The matrices are small, and more workers are the way to use more cores.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # A run makes objects by the hundred thousand, and looking for cycles after every few hundred is wasted.
    gc.set_threshold(50_000, 10, 10)
    # A page waits this long after each query while another thread is busy.
    sys.setswitchinterval(0.001)
