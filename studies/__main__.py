"""Regenerates the computed tables in docs/studies, each between its marker comments.

python -m studies                  every page (about ten minutes on two cores)
python -m studies nafld covid      these pages
python -m studies nafld.tornado    one table, by the name in its marker

A table that needs the reference data is left as it is unless MICROSIM_REFERENCE_DATA names their folder.
"""

import re
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from studies.tables import ROOT, NoReferenceData, markdown, missed

PAGES = {page.stem: page for page in sorted((ROOT / "docs" / "studies").glob("*.md"))}


def tables_on(page: Path) -> list[str]:
    return re.findall(r"<!-- computed: (\S+) -->", page.read_text("utf-8"))


def regenerate(page: Path, name: str) -> str:
    module, function = name.split(".")
    try:
        rows = getattr(import_module(f"studies.{module}"), function)()
    except NoReferenceData:
        return "left as it is, for want of the reference data"
    marker = f"<!-- computed: {name} -->\n"
    before, rest = page.read_text("utf-8").split(marker)
    page.write_text(before + marker + markdown(rows) + rest[rest.index("<!-- end -->") :], "utf-8")
    return f"{len(missed(rows))} of {len(rows)} rows miss an aim" if missed(rows) else "done"


def main(wanted: Sequence[str]) -> None:
    tables = [(study, name) for study, page in PAGES.items() for name in tables_on(page)]
    if unknown := set(wanted).difference(*tables):
        sys.exit(f"No page or table is named {', '.join(sorted(unknown))}. The pages are {', '.join(PAGES)}.")
    for study, name in tables:
        if not wanted or study in wanted or name in wanted:
            print(f"{name}: {regenerate(PAGES[study], name)}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
