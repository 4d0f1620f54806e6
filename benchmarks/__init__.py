"""Measurements of speed and memory. Run them with: python -m benchmarks"""

import os

# CPU time counts every thread, and idle BLAS threads spin. This must be set before numpy is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
