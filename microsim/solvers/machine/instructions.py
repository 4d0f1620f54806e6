"""How a kernel's instructions are declared, stored and run.

An instruction is declared once, as a named tuple of whole numbers with a `run` method:

    @INSTRUCTIONS.add
    class Clear(NamedTuple):
        '''Empties a buffer.'''

        lanes: int
        out: int

        def run(self, job: Job, cycle: int) -> int:
            ...

A lowering makes instances, the listing prints them, and numba compiles `run` into the kernel. Nothing else needs to
know of a new one, and their order means nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any, Protocol, TypeVar, cast

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from microsim.solvers.machine.primitives import part

WIDTH = 12  # A stored instruction is the number of its kind, and then room for its operands.
NO_TABLE = -1  # In place of the number of a table that is not needed.


class Instruction(Protocol):
    def run(self, job: Any, cycle: int) -> int: ...
    def _asdict(self) -> dict[str, Any]: ...


Kind = TypeVar("Kind", bound=type)


class InstructionSet:
    """The kinds of instruction that one kernel runs."""

    def __init__(self) -> None:
        self.kinds: list[Any] = []

    def add(self, kind: Kind) -> Kind:
        assert len(cast(Any, kind)._fields) < WIDTH
        # By name, so that a cached kernel does not depend on the order in which modules were imported.
        self.kinds = sorted([*self.kinds, kind], key=lambda each: each.__name__)
        return kind

    def stored(self, instructions: Sequence[Instruction]) -> NDArray[np.int64]:
        """A row for each instruction, as the kernel reads them."""
        numbers = {kind: number for number, kind in enumerate(self.kinds)}
        rows = [(numbers[type(each)], *cast(tuple[int, ...], each), *[0] * WIDTH)[:WIDTH] for each in instructions]
        return np.array(rows, np.int64).reshape(-1, WIDTH)

    def dispatcher(self) -> Callable[[Any, Any, int], int]:
        """`execute(row, job, cycle)` for the kernel: it calls the `run` of the instruction stored at a pointer."""

        runs: list[Any] = []

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            runs[:] = runs or [part(kind.run) for kind in self.kinds]  # A kernel from the cache is spared making them.
            row, *others = arguments
            result = cgutils.alloca_once_value(builder, context.get_constant(types.int64, 0))
            done = builder.append_basic_block()
            switch = builder.switch(builder.load(row), done)
            for number, kind in enumerate(self.kinds):
                switch.add_case(number, case := builder.append_basic_block(kind.__name__))
                builder.position_at_end(case)
                typed = types.NamedUniTuple(types.int64, len(kind._fields), kind)
                operands = [builder.load(cgutils.gep(builder, row, 1 + i)) for i in range(len(kind._fields))]
                run = types.Dispatcher(runs[number])
                call = run.get_call_type(context.typing_context, (typed, *signature.args[1:]), {})
                value = context.get_function(run, call)(
                    builder, (context.make_tuple(builder, typed, operands), *others)
                )
                builder.store(context.cast(builder, value, call.return_type, types.int64), result)
                builder.branch(done)
            builder.position_at_end(done)
            return builder.load(result)

        return cast(
            Callable[[Any, Any, int], int],
            intrinsic(lambda context, row, job, cycle: (types.int64(row, job, types.int64), generate)),
        )


def listed(instruction: Instruction) -> str:
    """Such as 'SetLevel depth=1 column=0 level=2'. Keys of random numbers are too long to show."""
    shown = {
        name: value.name.lower() if isinstance(value, Enum) else "key" if abs(value) >= 2**32 else int(value)
        for name, value in instruction._asdict().items()
    }
    return " ".join([type(instruction).__name__, *(f"{name}={value}" for name, value in shown.items())])
