"""Text that one program or publisher writes in a way of its own, put into the usual one. No line changes its number."""

import re

# As in "freq,sex,age,geo\TIME_PERIOD", and then a tab and the first year.
_EUROSTAT = re.compile(r"\w+(?:,\w+)*\\\w+ *\t")
_FLAG = re.compile(r"(?<=[\d:]) [a-z]{1,4}(?= *(?:\t|$))", re.MULTILINE)
_R_TABLE = re.compile(r'"[^"\n]*"(?P<others>(?:(?P<mark>[ \t,;])"[^"\n]*")*)\n"\d+"(?P<row>[ \t,;].*)')
_SAMPLE = 1_000_000  # Characters.


def plain_text(text: str, notes: list[str]) -> str:
    if _EUROSTAT.match(text, 0, _SAMPLE):
        return _from_eurostat(text, notes)
    # R's write.table gives each row its number, and the header no cell for it.
    if (start := _R_TABLE.match(text, 0, _SAMPLE)) and (mark := start["row"][0]) == (start["mark"] or mark):
        header, row = (re.sub(r'"[^"]*"', "", start[part]) for part in ("others", "row"))
        if row.count(mark) == header.count(mark) + 1 and not row.endswith(mark):
            return f'""{mark}{text}'
    return text


def _from_eurostat(text: str, notes: list[str]) -> str:
    """Its downloads join the keys of a row with commas, and put flags such as p (provisional) after the figures."""
    text, flags = _FLAG.subn("", re.sub(r"\\\w+", "", text, count=1).replace(",", "\t"))
    if flags:
        notes.append(f"{flags:,} cells carry Eurostat's flags, such as p for provisional. They were read without them.")
    return text
