"""The numba kernels. They know nothing of any model: instructions and tables reach them as arrays."""
