"""The columns of a parquet file."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from microsim.errors import InputError, Location
from microsim.reading.grid import Column, trim
from microsim.reading.limits import MAX_COLUMNS, MAX_EXPANDED_BYTES, MAX_PARQUET_CELLS, check_limit


def read_parquet(data: bytes, file: str) -> tuple[list[str], list[Column], list[str]]:
    """The headers, their columns, and a note for each column that holds neither text, numbers nor dates."""
    headers, columns, notes = [], [], []
    try:
        metadata = pq.read_metadata(pa.BufferReader(data))
        check_limit(metadata.num_columns, MAX_COLUMNS, "columns", file)
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        cells = sum(group.column(index).num_values for group in groups for index in range(group.num_columns))
        check_limit(cells, MAX_PARQUET_CELLS, "cells", file)
        check_limit(sum(group.total_byte_size for group in groups), MAX_EXPANDED_BYTES, "bytes once expanded", file)
        # Text is read as a dictionary, so that its full size is known before it is spelled out.
        texts = [column.path for column in metadata.schema if column.physical_type == "BYTE_ARRAY"]
        table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=texts).read()
        table.validate(full=True)
        check_limit(sum(map(_text_bytes, table.columns)), MAX_EXPANDED_BYTES, "bytes of text", file)
        for position, (name, values) in enumerate(zip(table.column_names, table.columns, strict=True)):
            if pa.types.is_nested(values.type):
                notes.append(f"Column '{name}' was set aside: it holds lists or records.")
            elif not name.startswith("__index_level_"):  # The row numbers that pandas adds.
                headers.append(" ".join(name.split()))
                columns.append(_column(values, position))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"The parquet file cannot be read ({str(error).strip()}).", Location(file)) from None
    return headers, columns, notes


def _text_bytes(values: pa.ChunkedArray) -> int:
    if not pa.types.is_dictionary(values.type) or not pa.types.is_string(values.type.value_type):
        return 0
    return sum(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0 for chunk in values.chunks)


def _column(values: pa.ChunkedArray, position: int) -> Column:
    kind = values.type
    numeric = pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)
    cells = values.combine_chunks() if numeric else trim(values.cast(pa.large_string()).combine_chunks())
    return Column(cells, np.full(len(cells), numeric or pa.types.is_temporal(kind)), position)
