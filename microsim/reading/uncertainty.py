"""The headers under which spreadsheets give an estimate and its uncertainty."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from microsim.reading.columns import Table

# Of an interval, only one of 95% is meant: a header that names another level fits none of these.
_AROUND = r"(?:95|ci|cri|ui|cl|conf(?:idence)?|credible|interval|bound|limit|value|range|estimate|end|dsa|owsa|of|the)*"
# For each role, the likeliest first. They are matched in lower case, with only the letters and digits.
_HEADERS = {
    "value": (
        "value",
        "basecase",
        "observed",
        r"base(?:case|line)?(?:value|estimate)?|(?:point)?estimate|deterministic(?:value)?",
        "mean(?:value)?",
    ),
    "low": (
        "low",
        "lower",
        rf"{_AROUND}(?:low|lower|lo|lb|ll|lc[il]|l95){_AROUND}",
        r"[pq]?0?25(?:th)?(?:percentile)?",
        rf"{_AROUND}min(?:imum)?{_AROUND}",
    ),
    "high": (
        "high",
        "upper",
        rf"{_AROUND}(?:high|higher|upper|hi|ub|ul|uc[il]|u95){_AROUND}",
        r"[pq]?975(?:th)?(?:percentile)?",
        rf"{_AROUND}max(?:imum)?{_AROUND}",
    ),
    "interval": (r"range|interval|(?:95)?(?:ci|cri|ui|(?:confidence|credible)interval)(?:95)?",),
    "se": ("se", "standarderror", r"sem|st(?:andar)?d?err(?:or)?(?:se)?"),
    "sd": (r"sd|std|st(?:andar)?d?dev(?:iation)?(?:sd)?",),
    "distribution": ("distribution", r"(?:psa)?dist(?:r|n|ribution)?(?:type)?|family"),
}
_OTHER = re.compile(r"variance|var|alpha|beta|shape|scale|meanlog|sdlog|weights?")


def _key(header: str) -> str:
    return re.sub(r"[\W_]", "", header.lower())


def column_for(table: Table, role: str) -> str | None:
    """The header of the column of values, low ends, standard errors or another key of _HEADERS."""
    for pattern in _HEADERS[role]:
        # 25% is a quartile, and 2.5% an end of the interval.
        found = (h for h in table.headers if re.fullmatch(pattern, _key(h)) and not re.search(r"(?<![\d.,])25", h))
        if header := next(found, None):
            return header
    return None


def is_uncertainty(header: str, of: str = "") -> bool:
    """Whether it gives the uncertainty of some figure, alone or beside that figure's name: se, "cost lower"."""
    keys = {_key(header), _key(header).removeprefix(_key(of)), _key(header).removesuffix(_key(of))}
    patterns = [pattern for role, own in _HEADERS.items() if role != "value" for pattern in own]
    return any(re.fullmatch(pattern, key) or _OTHER.fullmatch(key) for key in keys for pattern in patterns)
