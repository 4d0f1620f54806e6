"""The data frames, matrices and named vectors in R's .rds and .RData files, as the package rdata parses them.

Only data is looked at: functions and environments are passed over, and nothing is run. A table inside a list is named
as R would name it, such as psa$cost.
"""

import re
import struct
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from microsim.errors import InputError, Location
from microsim.reading.grid import Column
from microsim.reading.limits import MAX_CELLS, MAX_COLUMNS, MAX_EXPANDED_BYTES, MAX_R_ITEMS, MAX_R_TEXTS, check_limit
from microsim.reading.options import option
from microsim.reading.stored import Stored, require, stored_column

# A workspace begins with RD, and then goes on as an .rds does: its format's letter, and version 2 or 3.
_SIGNATURE = re.compile(
    rb"(?P<workspace>RD[XAB][23]\r?\n)?(?:(?P<xdr>X\n)(?=\0\0\0[\2\3])|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}|B\n[\0\2\3]\0\0)"
)
_DEEPEST = 3  # Lists within lists that are searched for tables.
_TEXT, _TEXT_HEAD = 9, struct.Struct(">ii")  # R's type for one text, and its flags and length.
_LATIN1, _UTF8 = 4, 8  # R's marks on a text.
RObject = Any  # Of rdata, which need not be installed.


def is_r_data(data: bytes) -> bool:
    return _SIGNATURE.match(data) is not None


def read_r_data(data: bytes, encoding: str | None, file: str) -> list[Stored]:
    """Every table in the file."""
    require("rdata", "an R data file", file)
    start = _SIGNATURE.match(data)
    if not start or not start["xdr"]:
        raise InputError("Save this R file again without ascii = TRUE or xdr = FALSE.", Location(file))
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            parsed = _parser()(data[start.end() :], file).parse_all()
            reader = _Reader(encoding or parsed.extra.encoding or "utf-8", file)
            objects = reader.pairs(parsed.object) if start["workspace"] else {"": parsed.object}
            tables = [table for name, each in objects.items() for table in reader.tables(each, name, 0)]
    except InputError:
        raise
    except Exception as error:  # A damaged file fails in many ways.
        raise InputError(
            f"This is an R data file, but it cannot be read ({str(error) or type(error).__name__}). "
            "Save the data frame alone, with saveRDS().",
            Location(file),
        ) from None
    if not tables:
        raise InputError("This R file holds no data frame or matrix. Save one, with saveRDS().", Location(file))
    return tables


@cache
def _parser() -> Any:
    """rdata's parser, which counts before it builds: in R, a few bytes can stand for 1:2e9."""
    from rdata.parser import DEFAULT_ALTREP_MAP
    from rdata.parser._xdr import ParserXDR

    class Bounded(ParserXDR):
        def __init__(self, data: bytes, name: str) -> None:
            super().__init__(memoryview(data), expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP)
            self.name, self.texts, self.items, self.cells = name, 0, 0, 0

        def _parse_vector_value(self, *references: Any, **named: Any) -> Any:
            position = self.file.tell()
            length, following = max(self.parse_int(), 0), self.file.read(4)
            if length and following[3] == _TEXT:
                self.texts += length
                check_limit(self.texts, MAX_R_TEXTS, "or more texts", self.name, "Save text as factors.")
                self.file.seek(position + 4)
                return _texts(self.file.read, length)
            self.items += length
            check_limit(self.items, MAX_R_ITEMS, "or more items in lists", self.name)
            self.file.seek(position)
            return super()._parse_vector_value(*references, **named)

        def expand_altrep_to_object(self, info: RObject, state: RObject) -> Any:
            if state.info.type.name == "LIST":  # A wrapped vector, or numbers that wait to be turned into text.
                inner = state.value[0]
                return type(inner.info)(inner.info.type, False, False, False, 0, 0), inner.value
            self.cells += abs(int(state.value[0]))
            check_limit(self.cells, MAX_CELLS, "or more cells", self.name)
            length, first, step = state.value
            plain = type(state.info)(state.info.type, False, False, False, 0, 0)
            return plain, first + step * np.arange(int(length))

    return Bounded


def _texts(read: Callable[[int], bytes], count: int) -> list[tuple[int, bytes]]:
    """The marks and the bytes of each text of a vector. rdata would build an object for each, at ten times the cost."""
    found, known = [], dict[tuple[int, bytes], tuple[int, bytes]]()
    for _ in range(count):
        flags, length = _TEXT_HEAD.unpack(read(8))
        item = (flags >> 12, read(length) if length > 0 else b"")
        found.append(known.setdefault(item, item))
    return found


class _Reader:
    def __init__(self, encoding: str, file: str) -> None:
        self.encoding, self.file = encoding, file
        self.cells = self.text_bytes = 0

    def tables(self, value: RObject, name: str, depth: int) -> Iterator[Stored]:
        attributes = self.pairs(value.attributes)
        names = self.texts(attributes.get("names"))
        if "data.frame" in self.texts(attributes.get("class")):
            yield self.frame(value.value, names, attributes.get("row.names"), name)
        elif value.info.type.name == "VEC" and depth < _DEEPEST:
            for position, item in enumerate(value.value):
                own = names[position] if names and names[position] else str(position + 1)
                yield from self.tables(item, f"{name}${own}" if name else own, depth + 1)
        elif value.info.type.name in ("INT", "REAL", "STR"):
            if "dim" in attributes and len(attributes["dim"].value) == 2:
                yield self.matrix(value, attributes, name)
            elif names and not depth and value.info.type.name != "STR":  # As coef() gives.
                yield self.stored(["", "x"], [self.column(attributes["names"], 0), self.column(value, 1)], [], name)

    def frame(self, vectors: list[RObject], names: list[str], row_names: RObject, name: str) -> Stored:
        check_limit(len(vectors), MAX_COLUMNS, "columns", self.file)
        named_rows = row_names is not None and row_names.info.type.name == "STR"
        named_rows = named_rows and not all(map(str.isdigit, self.texts(row_names)))
        headers, columns, notes = [""] * named_rows, [self.column(row_names, 0)] if named_rows else [], []
        for position, vector in enumerate(vectors):
            shape = self.pairs(vector.attributes).get("dim")
            if vector.info.type.name in ("LGL", "INT", "REAL", "STR") and (not shape or np.prod(shape.value[1:]) == 1):
                headers.append(names[position])
                columns.append(self.column(vector, len(columns)))
            else:
                notes.append(f"Column '{names[position]}' was set aside: it holds lists or a matrix.")
        return self.stored(headers, columns, notes, name)

    def matrix(self, value: RObject, attributes: dict[str, RObject], name: str) -> Stored:
        height, width = map(int, attributes["dim"].value)
        check_limit(width, MAX_COLUMNS, "columns", self.file)
        rows, headings = attributes["dimnames"].value if "dimnames" in attributes else (None, None)
        cells = self.array(value)
        headers = self.texts(headings) or [f"V{position + 1}" for position in range(width)]
        columns = [stored_column(cells.slice(position * height, height), position) for position in range(width)]
        if self.texts(rows):
            headers, columns = ["", *headers], [self.column(rows, 0), *columns]
        return self.stored(headers, columns, [], name)

    def stored(self, headers: list[str], columns: list[Column], notes: list[str], name: str) -> Stored:
        if len(headers) != len(columns) or len({len(column.cells) for column in columns}) > 1:
            raise ValueError("its columns differ in length")
        return Stored("an R data file", [" ".join(header.split()) for header in headers], columns, notes, name or None)

    def column(self, vector: RObject, position: int) -> Column:
        """A factor gives its levels. The value labels and the missing values of the package haven are kept."""
        attributes, cells = self.pairs(vector.attributes), self.array(vector)
        classes = self.texts(attributes.get("class"))
        if "factor" in classes:
            levels = pa.array(self.texts(attributes["levels"]), pa.large_string())
            codes = pc.subtract(cells.cast(pa.int64()), 1)
            self.text_bytes += pc.sum(pc.binary_length(levels).take(codes)).as_py() or 0
            check_limit(self.text_bytes, MAX_EXPANDED_BYTES, "or more bytes of text", self.file)
            cells = levels.take(codes)
        elif "Date" in classes:
            cells = pc.floor(cells.cast(pa.float64())).cast(pa.int32()).cast(pa.date32())
        elif "POSIXct" in classes:
            zone = next(filter(None, self.texts(attributes.get("tzone"))), "UTC")
            cells = pc.floor(cells.cast(pa.float64())).cast(pa.int64()).cast(pa.timestamp("s", zone))
        elif "integer64" in classes:
            whole = np.asarray(vector.value).view(np.int64)
            cells = pa.array(whole, mask=whole == np.iinfo(np.int64).min)
        if "na_values" in attributes:
            cells = pc.if_else(pc.is_in(cells, self.array(attributes["na_values"]).cast(cells.type)), None, cells)
        if "na_range" in attributes:
            low, high = map(float, attributes["na_range"].value)
            cells = pc.if_else(pc.and_(pc.greater_equal(cells, low), pc.less_equal(cells, high)), None, cells)
        labels = {}
        if coded := attributes.get("labels") or attributes.get("value.labels"):
            words = self.texts(self.pairs(coded.attributes).get("names"))
            labels = {
                code: word for code, word in zip(self.array(coded).to_pylist(), words, strict=False) if code is not None
            }
        return stored_column(cells, position, labels)

    def array(self, vector: RObject) -> pa.Array:
        self.cells += len(vector.value)
        check_limit(self.cells, MAX_CELLS, "or more cells", self.file)
        if vector.info.type.name == "STR":
            return pa.array(self.texts(vector), pa.large_string())
        values = np.ma.getdata(vector.value)
        return pa.array(values, mask=np.ma.getmaskarray(vector.value) | (values != values))

    def texts(self, vector: RObject | None) -> list[str]:
        """NA is empty."""
        if vector is None or vector.value is None:
            return []
        if vector.info.type.name == "STR":
            return [self.text(*item) for item in vector.value]
        return list(pc.fill_null(self.array(vector).cast(pa.string()), "").to_pylist())

    def text(self, marks: int, data: bytes) -> str:
        encoding = "utf-8" if marks & _UTF8 else "cp1252" if marks & _LATIN1 else self.encoding
        try:
            return data.decode(encoding)
        except (UnicodeDecodeError, LookupError):
            raise InputError(
                f"Its text is not valid {encoding}. Set {option('encoding')}, such as cp1252.", Location(self.file)
            ) from None

    def pairs(self, chain: RObject | None) -> dict[str, RObject]:
        """A pairlist, in which R holds attributes and the objects of a workspace."""
        found = {}
        while chain is not None and chain.info.type.name == "LIST":
            name = (chain.tag.referenced_object or chain.tag).value
            found[self.text(name.info.gp, name.value)], chain = chain.value
        return found
