"""Files that gzip, bzip2, xz, zstd or zip have packed, unpacked no further than the limit on a file's size."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

import pyarrow as pa

from microsim.errors import InputError, Location
from microsim.reading.limits import MAX_TABLE_BYTES, MAX_WORKBOOK_PARTS, check_limit

_OPENERS: dict[bytes, Any] = {
    rb"\x1f\x8b\x08": gzip.open,
    rb"BZh[1-9](?:1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"\x28\xb5\x2f\xfd": lambda stream: pa.CompressedInputStream(stream, "zstd"),
}
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
# What macOS and statistics offices pack beside the data.
_BESIDE_THE_DATA = re.compile(r"^__MACOSX/|(?:^|/)\.|meta_?data|read_?me|licen[cs]e|\.(?:pdf|html?|docx?)$", re.I)
_PIECE = 4_000_000  # Bytes.


def decompressed(data: bytes, file: str) -> bytes:
    """The contents of a compressed file. Any other comes back as it is."""
    for _ in range(2):  # R compresses its files, and people then compress them again.
        opener = next((opener for signature, opener in _OPENERS.items() if re.match(signature, data)), None)
        if opener is not None:
            with _naming_damage(file), opener(io.BytesIO(data)) as stream:
                data = _within_limit(stream, file)
    return data


def zipped_files(data: bytes, file: str) -> list[str] | None:
    """The files of a zip archive that could hold a table, or None if it is a workbook or no archive."""
    if not data.startswith(b"PK\x03\x04"):
        return None
    with _naming_damage(file), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [part.filename for part in archive.infolist() if not part.is_dir()]
    check_limit(len(names), MAX_WORKBOOK_PARTS, "parts", file)
    if _WORKBOOK_PARTS.intersection(names):
        return None
    return [name for name in names if not _BESIDE_THE_DATA.search(name)] or names


def is_called(member: str, name: str) -> bool:
    """Whether a zipped file goes by this name, with or without its folder and its extension."""
    return name in (member, PurePosixPath(member).name, PurePosixPath(member).stem)


def unzipped(data: bytes, name: str, file: str) -> bytes:
    with _naming_damage(file), zipfile.ZipFile(io.BytesIO(data)) as archive:
        part = archive.getinfo(name)
        check_limit(part.file_size, MAX_TABLE_BYTES, "bytes once unpacked", file)
        # For the other methods, zipfile unpacks all that it has read at once, whatever size the archive claims.
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("This zip file is packed by an unusual method. Unzip it first.", Location(file))
        with archive.open(part) as stream:
            return _within_limit(stream, file)


def _within_limit(stream: Any, file: str) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(_PIECE):
        pieces.append(piece)
        size += len(piece)
        check_limit(size, MAX_TABLE_BYTES, "or more bytes once unpacked", file)
    return b"".join(pieces)


@contextmanager
def _naming_damage(file: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # Each library has errors of its own.
        message = f"This packed file cannot be read ({error}). It may be cut short or need a password. Get it again."
        raise InputError(message, Location(file)) from None
