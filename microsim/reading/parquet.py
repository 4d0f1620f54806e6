"""The columns of a parquet file."""

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from microsim.errors import InputError, Location
from microsim.reading.limits import MAX_COLUMNS, MAX_EXPANDED_BYTES, MAX_PARQUET_CELLS, check_limit
from microsim.reading.stored import Stored, stored_column


def read_parquet(data: bytes, file: str) -> Stored:
    """With a note for each column that holds neither text, numbers nor dates."""
    headers, columns = [], []
    try:
        # The details of single column chunks are left alone: asking for damaged ones aborts the process.
        metadata = pq.read_metadata(pa.BufferReader(data))
        check_limit(metadata.num_columns, MAX_COLUMNS, "columns", file)
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        check_limit(sum(group.num_rows for group in groups) * metadata.num_columns, MAX_PARQUET_CELLS, "cells", file)
        check_limit(sum(group.total_byte_size for group in groups), MAX_EXPANDED_BYTES, "bytes once expanded", file)
        fields = metadata.schema.to_arrow_schema()
        nested = [field.name for field in fields if pa.types.is_nested(field.type)]
        # Pandas adds its row numbers as __index_level_0__.
        names = [name for name in dict.fromkeys(fields.names) if name not in nested and "__index_level_" not in name]
        # Text is read as a dictionary, so that its full size is known before it is spelled out.
        texts = [column.path for column in metadata.schema if column.physical_type == "BYTE_ARRAY"]
        table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=texts).read(names)
        table.validate(full=True)
        check_limit(sum(map(_text_bytes, table.columns)), MAX_EXPANDED_BYTES, "bytes of text", file)
        for position, (name, values) in enumerate(zip(table.column_names, table.columns, strict=True)):
            headers.append(" ".join(name.split()))
            columns.append(stored_column(values, position))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        raise InputError(f"The parquet file cannot be read ({str(error).strip()}).", Location(file)) from None
    notes = [f"Column '{name}' was set aside: it holds lists or records." for name in nested]
    return Stored("parquet", headers, columns, notes)


def _text_bytes(values: pa.ChunkedArray) -> int:
    if not pa.types.is_dictionary(values.type) or not pa.types.is_string(values.type.value_type):
        return 0
    return sum(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0 for chunk in values.chunks)
