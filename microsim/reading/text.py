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
# Chinese and Korean take two bytes a character. In code page 1252 they show as runs of accents and signs.
_SIGNS_IN_A_RUN = re.compile(
    r"[\xa1-\xff]{4}|[\xc0-\xff][\xa1-\xa9\xac\xaf\xb1\xb4-\xb8\xbc-\xbf]|[\xa2\xa4-\xa6\xa8\xac\xaf\xb4\xb6-\xba\xbc-\xbe][\xc0-\xff]"
)
_SIGN_BEFORE_LETTER = re.compile(r"[\xa4-\xaa\xac-\xaf\xb3\xb4\xb6\xb8-\xbe][@-~]")  # As Big5 gives.
# Shift-JIS starts most characters with a byte that in code page 1252 is a quote, a dash or a rare letter such as ƒ.
_JAPANESE = re.compile(
    rb"(?:[\x81-\x9f][\x40-\xfc]){2}|[\x81-\x83\x88-\x8b\x8d\x8f\x90\x98\x9b][\x80-\xfc]|[\x81\x83\x88\x8d\x8f\x90\x98]"
)
_SAMPLE = 65_536
_OR_STATE_IT = f", or set {option('encoding')}"


def read_text(path: Path, *, limit: int) -> str:
    """The text of a file of at most `limit` bytes that takes no options, such as a model."""
    try:
        return decode(read_bytes(path, limit), None, str(path), [])
    except InputError as error:
        raise InputError(error.message.replace(_OR_STATE_IT, ""), error.location) from None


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


def decode(data: bytes, encoding: str | None, file: str, notes: list[str]) -> str:
    """With every line end as a newline."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    chosen = marked or encoding or _wide_encoding(data)
    if not chosen:
        _refuse_binary(data[:_SAMPLE].decode("latin-1"), file)
        chosen = _narrow_encoding(data, file)
        if chosen != "utf-8" and (chosen != "cp1252" or _may_be_eastern(data)):
            notes.append(f"The text was taken to be {chosen}. If its names look wrong, set {option('encoding')}.")
    try:
        text = data.decode(chosen)
    except UnicodeDecodeError as error:
        raise InputError(
            f"This line is not valid {chosen}. Save the file as UTF-8{_OR_STATE_IT}.",
            Location(file, data.count(b"\n", 0, error.start) + 1),
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"'{chosen}' is not a known encoding. Try utf-8 or cp1252.", Location(file)) from None
    _refuse_binary(text[:_SAMPLE], file)
    # DOS programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _refuse_binary(sample: str, file: str) -> None:
    if len(_CONTROL.findall(sample)) > max(1, len(sample) // 50):
        raise InputError(f"This is not a text file. If it should be, save it as UTF-8{_OR_STATE_IT}.", Location(file))


def _wide_encoding(data: bytes) -> str | None:
    lanes = [data[offset:_SAMPLE:4] for offset in range(4)]
    return _ZERO_PATTERNS.get("".join("1" if 2 * lane.count(0) > len(lane) else "0" for lane in lanes))


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _may_be_eastern(data: bytes) -> bool:
    """Whether a word that code page 1252 makes mostly of accents and signs is a word in a two-byte encoding."""
    for word in re.findall(rb"[^\s,;|\"]+", data[:_SAMPLE]):
        western = word.decode("cp1252", "replace").strip("«»“”‘’„")  # noqa: RUF001
        high = [character for character in western if not character.isascii()]
        mostly = len(high) > len(re.findall("[a-z0-9]|[A-Z](?=[A-Z])", western)) and not western.isalpha()
        odd = (mostly and any(map(str.isalpha, western))) or _SIGN_BEFORE_LETTER.search(western)
        if len(high) > 1 and set(high) - set("–—…") and odd and _decoded(word, "gbk"):
            return True
    return False


def _is_japanese(data: bytes, start: int) -> bool:
    """Whether it gives whole words of kana and common kanji. Other code pages give strays among Latin letters."""
    if not _JAPANESE.search(data[start : start + _SAMPLE]) or (text := _decoded(data, "cp932")) is None:
        return False
    sample = text[start : start + _SAMPLE]
    wide = [character.encode("cp932", "replace") for character in sample if not character.isascii()]
    common = sum(len(each) == 2 and each < b"\x98\x73" for each in wide)  # The first level of JIS X 0208.
    strays = len(re.findall(r"[a-z][^\x00-\x7f]|[^\x00-\x7f][a-z]", sample))
    punctuation = all(re.fullmatch(rb"[\x91-\x97][A-Za-z]", each) for each in wide)  # As in A–B–C.
    return not punctuation and common > 0.8 * len(wide) and 4 * strays < len(wide)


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
    if _is_japanese(data, start):
        return "cp932"
    western = data[start : start + _SAMPLE].decode("cp1252", "replace")
    double = _SIGNS_IN_A_RUN.search(western) and _decoded(data, "gb18030") is not None
    if "\ufffd" not in western and not _NOT_WESTERN.search(western) and not double:
        return "cp1252"

    from charset_normalizer import from_bytes

    lines = data[start : start + _SAMPLE].splitlines()
    sample = b"\n".join(line for line in lines[: max(1, len(lines) - 1)] if not line.isascii())
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    if best is None or not best.coherence:  # With no language recognized, the choice is a guess.
        raise InputError(
            f"The encoding of this file is unclear. Save it as UTF-8{_OR_STATE_IT}.",
            Location(file, data.count(b"\n", 0, start) + 1),
        )
    return best.encoding
