"""The instructions that a program is lowered to. Each works on a whole block of people or combinations of levels."""

from enum import IntEnum, auto

WIDTH = 10  # An instruction is its code, then up to nine whole numbers.
TABLE_WIDTH = 4  # A table is listed by its address, its strides by arm and by cycle, and the cells in one row.


class Code(IntEnum):
    # Arithmetic on registers, named as the operations of an expression are.
    ADD = auto()
    SUBTRACT = auto()
    MULTIPLY = auto()
    DIVIDE = auto()
    POWER = auto()
    MIN = auto()
    MAX = auto()
    LESS = auto()
    AT_MOST = auto()
    EQUAL = auto()
    EXP = auto()
    LOG = auto()
    SQRT = auto()
    FLOOR = auto()
    ABS = auto()
    WHERE = auto()
    REQUIRE = auto()
    # Filling a register.
    TABLE = auto()
    AT = auto()
    LOCATE = auto()
    SPREAD = auto()
    SHARED = auto()
    ATTRIBUTE = auto()
    PERSON = auto()
    UNIFORM = auto()
    NORMAL = auto()
    # Stages.
    KEY = auto()
    SET_LEVEL = auto()
    COPY_LEVEL = auto()
    STORE_LEVEL = auto()
    STORE_ATTRIBUTE = auto()
    STORE_SHARED = auto()
    SUM = auto()
    SUM_RELATIVES = auto()
    TALLY_TABLE = auto()
    TALLY = auto()
    TALLY_PEOPLE = auto()
    TALLY_ONCE = auto()
    GUARD = auto()
    CHOOSE = auto()
    FILTER = auto()
    WEIGH = auto()
    WEIGH_IN_TURN = auto()
    SETTLE = auto()
    BRANCH = auto()
    ENTER = auto()
    EXIT = auto()
    REMOVE = auto()
    # Stages on the numbers in each combination of levels.
    CLEAR = auto()
    FLOW = auto()
    STAY = auto()
    POUR = auto()
    RECORD = auto()
