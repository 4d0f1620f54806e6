import os
import subprocess
import sys

import pytest

from microsim.errors import InputError
from microsim.reading.options import ReadOptions
from microsim.reading.table import read_table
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
    with pytest.raises(InputError, match=r":2: .*`encoding:`"):
        read_table(path)
    assert read_table(path, ReadOptions(encoding="gbk")).texts("sex") == ["男", "女"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", "標準治療 新薬 スクリーニング 検診なし 治療A 現行 ワクチン接種 薬B 手術 介入群 対照"),
        ("gbk", "方案A 常规治疗 筛查 新药 对照组 手术 不筛查 疫苗 药物B 干预"),
        ("cp949", "표준치료 신약 검진 대조군 수술 백신A"),
        ("cp950", "標準治療 新藥 篩檢 對照組 手術"),
        ("cp1251", "Лечение Скрининг Вакцина"),
    ],
)
def test_a_name_in_another_script_is_right_or_the_message_is_about_the_encoding(read, encoding, names):
    for name in names.split():
        try:
            table = read(f"strategy,cost\n{name},1\nB,2\n".encode(encoding))
        except InputError as error:
            assert "`encoding:`" in str(error) and encoding != "cp932", name
        else:
            assert table.texts("strategy")[0] == name or "`encoding:`" in table.notes[0]


@pytest.mark.parametrize(
    "name",
    [
        "Größe",
        "ação",
        "l’été",
        "“A”–“B”",
        "“Élan”",
        "£5–€6",
        "A–B–C",
        "µg/m²",
        "±2°C",
        "Œuvre",
        "Drug®",
        "½ dose",
        "«Été»",
        "1ª línea",
        "Škoda™",
        "a…b…c",
    ],
)
def test_western_names_and_signs_stay_western(read, name):
    table = read(f"strategy,cost\n{name},1\nB,2\n".encode("cp1252"))
    assert (table.texts("strategy")[0], table.notes) == (name, [])


def test_stray_byte_in_utf8_names_its_line(saved):
    with pytest.raises(InputError, match=":3: "):
        read_text(saved(TEXT.encode() + b"caf\xe9\n"), limit=1000)


@pytest.mark.parametrize("encoding", ["klingon", "hex", "a\0"])
def test_unknown_encoding_is_refused(saved, encoding):
    with pytest.raises(InputError, match="not a known encoding"):
        read_table(saved("ab"), ReadOptions(encoding=encoding))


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
