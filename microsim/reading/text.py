"""Text files in whatever encoding and line ends they were saved with."""

import codecs
import re
import stat
from pathlib import Path

from microsim.errors import InputError, Location
from microsim.reading.limits import check_limit
from microsim.reading.options import option

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Which bytes of every four are zero when mostly Latin text is saved with no mark.
_ZERO_PATTERNS = {"0101": "utf-16-le", "1010": "utf-16-be", "0111": "utf-32-le", "1110": "utf-32-be"}
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Western words never hold a long run of accented letters, nor consist of them alone.
_NOT_WESTERN = re.compile(r"[\xc0-\xff]{4}|(?<![A-Za-z\xc0-\xff])[\xc0-\xff][\xa1-\xff]+(?![A-Za-z\xa1-\xff])")
_SAMPLE = 65_536


def read_text(path: Path, encoding: str | None = None, *, limit: int) -> str:
    """The text of a file of at most `limit` bytes, with every line end as a newline."""
    return decode(read_bytes(path, limit), encoding, str(path))


def read_bytes(path: Path, limit: int) -> bytes:
    location = Location(str(path))
    try:
        status = path.stat()
        if stat.S_ISREG(status.st_mode):
            check_limit(status.st_size, limit, "bytes", str(path))
            with path.open("rb") as file:
                return file.read(status.st_size)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("There is no such file.", location) from None
    except (OSError, ValueError) as error:
        raise InputError(f"The file cannot be opened: {getattr(error, 'strerror', error)}.", location) from None
    kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
    raise InputError(f"This is {kind}, not a file.", location)


def decode(data: bytes, encoding: str | None, file: str) -> str:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    chosen = marked or encoding or _wide_encoding(data)
    if not chosen:
        _refuse_binary(data[:_SAMPLE].decode("latin-1"), file)
        chosen = _narrow_encoding(data, file)
    try:
        text = data.decode(chosen)
    except UnicodeDecodeError as error:
        raise InputError(
            f"This line is not valid {chosen}. Save the file as UTF-8, or set {option('encoding')}.",
            Location(file, data.count(b"\n", 0, error.start) + 1),
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"'{chosen}' is not a known encoding. Try utf-8 or cp1252.", Location(file)) from None
    _refuse_binary(text[:_SAMPLE], file)
    # DOS programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _refuse_binary(sample: str, file: str) -> None:
    if len(_CONTROL.findall(sample)) > max(1, len(sample) // 50):
        raise InputError(f"This is not a text file. If it should be, set {option('encoding')}.", Location(file))


def _wide_encoding(data: bytes) -> str | None:
    lanes = [data[offset:_SAMPLE:4] for offset in range(4)]
    return _ZERO_PATTERNS.get("".join("1" if 2 * lane.count(0) > len(lane) else "0" for lane in lanes))


def _narrow_encoding(data: bytes, file: str) -> str:
    if data.isascii():
        return "utf-8"
    text = data.decode("utf-8", "replace")
    invalid = text.count("\ufffd") - data.count("\ufffd".encode())
    valid = len(text) - len(text.encode("ascii", "ignore")) - invalid
    if valid >= 2 * invalid:  # UTF-8 with a few stray bytes is reported: a code page would garble the rest.
        return "utf-8"
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    western = data[start : start + _SAMPLE].decode("cp1252", "replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"

    from charset_normalizer import from_bytes

    lines = data[start : start + _SAMPLE].splitlines()
    sample = b"\n".join(line for line in lines[: max(1, len(lines) - 1)] if not line.isascii())
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    if best is None or not best.coherence:  # With no language recognized, the choice is a guess.
        raise InputError(
            f"The encoding of this file is unclear. Save it as UTF-8, or set {option('encoding')}.",
            Location(file, data.count(b"\n", 0, start) + 1),
        )
    return best.encoding
