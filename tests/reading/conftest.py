import pytest

from microsim.reading.options import ReadOptions
from microsim.reading.table import read_table


@pytest.fixture
def read(saved):
    return lambda content, expect=(), **options: read_table(saved(content), ReadOptions(**options), expect)
