"""What the solvers' kernels have in common.

A kernel is a function compiled by numba, once for a machine. It knows nothing of any model: a program reaches it as a
list of instructions, and as tables of numbers.

    instructions     how an instruction is declared, stored and run
    lowering         from a program's expressions to instructions and tables
    directory        how a kernel finds a table
    arithmetic       the operations of an expression, on many people at once; `special` has those that scipy does
    lanes            writing machine code for many numbers side by side
    elementary       exp, log and normal scores
    random_numbers   numbers that are a function of the seed, the person, the cycle and a purpose
    products         the sums behind variances and covariances
    primitives, vectors   pointers and vector instructions, which numba lacks
    processor, cache      what the kernels are compiled for, and how they are kept on disk
"""
