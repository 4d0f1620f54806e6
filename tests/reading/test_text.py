import os
import subprocess
import sys

import pytest

from microsim.errors import InputError
from microsim.reading.text import read_text

TEXT = "name: Dépistage à 50 ans – coût €5\nunit: µg\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "cp1252"]
)
def test_any_encoding_and_line_end_gives_the_same_text(saved, encoding, line_end):
    assert read_text(saved(TEXT.replace("\n", line_end).encode(encoding)), limit=1000) == TEXT


def test_cyrillic_code_page_is_not_taken_for_western(saved):
    text = "стратегия;стоимость лечения\nобычное лечение без обследования;1\nновое лечение после обследования;2\n"  # noqa: RUF001
    assert read_text(saved(text.encode("cp1251")), limit=1000) == text


def test_too_little_evidence_for_a_code_page_names_the_option(saved):
    path = saved("sex\n男\n女\n".encode("gbk"))
    with pytest.raises(InputError, match=r":2: .*--encoding"):
        read_text(path, limit=1000)
    assert read_text(path, "gbk", limit=1000) == "sex\n男\n女\n"


def test_stray_byte_in_utf8_names_its_line(saved):
    with pytest.raises(InputError, match=":3: "):
        read_text(saved(TEXT.encode() + b"caf\xe9\n"), limit=1000)


@pytest.mark.parametrize("encoding", ["klingon", "hex", "a\0"])
def test_unknown_encoding_is_refused(saved, encoding):
    with pytest.raises(InputError, match="not a known encoding"):
        read_text(saved("ab"), encoding, limit=10)


def test_what_is_not_a_small_text_file_is_refused(tmp_path, saved):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent", limit=10)
    with pytest.raises(InputError, match="a folder"):
        read_text(tmp_path, limit=10)
    with pytest.raises(InputError, match="11 bytes; the limit is 10"):
        read_text(saved("x" * 11), limit=10)
    with pytest.raises(InputError, match="not a text file"):
        read_text(saved(bytes(range(256))), limit=1000)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_pipe_is_refused_without_waiting_for_it(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="pipe"):
        read_text(tmp_path / "pipe", limit=10)


def test_reading_text_does_not_load_pandas():
    code = "import sys, microsim.reading.text; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
