"""What tools and spreadsheets call a cost, an effect, a strategy and a draw, and what a user says in their place."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from microsim.errors import InputError, Location, suggest
from microsim.reading.columns import Table
from microsim.reading.grid import column_letters
from microsim.reading.names import listed

_STRATEGY = ("strategy", "strategies", "intervention", "treatment", "arm")
LESS_USUAL = ("comparator", "option", "alternative", "policy", "trt")
# The headers of a long table, the likeliest first. Those with a dot are heemod's, and strategy_id is hesim's.
NAMES = {
    "strategy": (*_STRATEGY, ".strategy_names", "strategy name", "strategy id", *LESS_USUAL),
    "cost": (".cost", "cost", "costs", "total cost", "total costs"),
    "effect": (".effect", "effect", "effects", "qalys", "qaly", "effectiveness", "total qalys"),
    "draw": ("draw", "simulation", "sim", "iteration"),
}
# These can head other things too, so they count only where the column could number the draws.
OTHER_DRAWS = re.compile(
    r"(?i)\.?(?:psa[ _.]?|n[ _.])?(?:draw|run|sim(?:ulation)?|iter(?:ation)?|trial|sample|replicat\w+|rep"
    r"|index|id|no|#)(?:[ _.]?(?:id|no|nr|num(?:ber)?|#))?\.?"
)
# Each kind of outcome. Where a file has several kinds of effect, the first of them is used.
KINDS = {
    "cost": r"costs?|kosten|co[uû]ts?|costes?",
    "qalys": r"(?:qalys?|qale|quality[ _.-]adjusted[ _.-]life[ _.-]years?)(?:[ _.]?gain(?:s|ed)?)?(?!s?[ _.]?los[st])",
    "effect": r"effectiveness|effects?|effs?",
    "utility": r"utility|utilities|benefits?",
    "dalys averted": r"dalys?[ _.]?(?:averted|avoided)",
    "life-years": r"life[ _.-]?years?(?:[ _.]gained)?|ly[sg]?",
    "dalys": r"dalys?",
    "qalys lost": r"qalys?[ _.]?los(?:t|s|ses)",
}
EFFECTS = list(KINDS)[1:]
LOSSES = ("dalys", "qalys lost")
_LETTERS = {"c": "cost", "e": "effect", "q": "qalys"}  # As BCEA and voi write: c.Usual, e.Usual.
_QUALIFIERS = r"(?:(?:total|tot|discounted|disc|mean|expected|lifetime|average)[ _.]*)*"
_UNIT = r"(?: ?[(\[](?:[^\w()\[\]]+|US\$|USD|EUR|GBP|CAD|AUD|CHF|years|QALYs?|discounted)[)\]])?"
_KIND = "|".join(f"(?P<k{position}>{words})" for position, words in enumerate(KINDS.values()))
_OUTCOME = f"(?i:{_QUALIFIERS}(?:{_KIND}){_UNIT})"
_ALONE = re.compile(rf"{_OUTCOME}(?: ?[(\[].*[)\]])?|(?P<letter>[ceq])")
_BESIDE_A_NAME = [
    re.compile(rf"{_OUTCOME} ?[(\[](?P<name>.+)[)\]]"),
    re.compile(rf"{_OUTCOME}(?:[ _.:|/–-]+(?:(?:of|for|with) )?|(?<=[a-z])(?=[A-Z])|(?=\d))(?P<name>.+?){_UNIT}"),
    re.compile(rf"(?P<name>.+?) ?[(\[]{_OUTCOME}[)\]]"),
    re.compile(rf"(?P<name>.+?)(?:[ _.:|/–-]+|(?<=[a-z\d])(?=[A-Z])){_OUTCOME}"),
]
_AFTER_A_LETTER = re.compile(r"(?P<letter>[ceq])(?:[_.]|(?=[\dA-Z]))(?P<name>.+)")
_INCREMENT = r"incr?(?:emental|ements?)?|delta|diff(?:erence)?|Δ|∆"
INCREMENT = re.compile(rf"(?i)(?:{_INCREMENT})\.?")
_COMPARISON = re.compile(rf"(?i)(?:^|[ _.(])(?:{_INCREMENT}|icer|i?n[mh]b|vs|versus)(?:$|[ _.)])")
_NO_STRATEGY = re.compile(r"(?i)(?:^|[ _.(])undisc(?:ounted)?(?:$|[ _.)])|^(?:mean|average|total|sum|s[de]|min|max)$")
PARAMETERS = re.compile(r"(?i)param(?:eter)?s?|inputs?")
_WORKED_OUT = re.compile(
    rf"(?i)(?<![a-z])(?:icers?|i?n[mh]b)(?![a-z])|net[ _.](?:\w+[ _.])?benefit|^(?:status|dominance)$"
    rf"|^(?:{_INCREMENT})(?:\.?$|[ _.]*(?:{_KIND}|c/e)(?![a-z]))"
)
_SCALED = re.compile(r"(?i)(?<![\d.])(?:1[ ,]?)?000s?\b|thousand|illion|[$£€] ?[km]\b|[(\[] ?[km] ?[$£€]? ?[)\]]")


@dataclass(frozen=True)
class Choices:
    """What the user says of the results, where their headers leave it open."""

    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)  # For a key of NAMES.
    strategies: Sequence[str] = ()
    where: Mapping[str, str | float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for key, names in self.columns.items():
            if key not in NAMES:
                raise InputError(f"'{key}' is not a column of results.{suggest(key, NAMES)}", Location("--column"))
            if not names or (key in ("strategy", "draw") and len(names) > 1):
                raise InputError(f"name one column for '{key}'.", Location("--column"))

    def named(self, key: str) -> list[str]:
        return list(self.columns.get(key, ()))


def kind_of(text: str) -> str | None:
    """The kind of outcome that the text names, with no strategy: "Total costs (£)"."""
    found = _ALONE.fullmatch(text[:200])
    return found and _kind(found)


def kind_and_name(header: str, *, letters: bool = False) -> tuple[str, str] | None:
    """For cost_A, QALYs (A), "A total cost", costs1 and the like. With `letters` also c.A, which may be a parameter."""
    patterns = [*_BESIDE_A_NAME, *[_AFTER_A_LETTER] * letters]
    found = next(filter(None, (pattern.fullmatch(header[:200]) for pattern in patterns)), None)
    return found and (_kind(found), found["name"].strip())


def _kind(found: re.Match[str]) -> str:
    parts = found.groupdict()
    if letter := parts.get("letter"):
        return _LETTERS[letter]
    return next(kind for position, kind in enumerate(KINDS) if parts[f"k{position}"])


def spelled_out(name: str) -> str:
    """For a strategy that a header only numbers, as costs1 does."""
    return f"Strategy {name}" if name.isdigit() else name


def is_comparison(name: str, others: Sequence[str]) -> bool:
    """Whether it sounds like a comparison of strategies: Incremental, ICER, "B vs A", "B - A"."""
    parts = re.split(r" ?[-–−] ?|[ _]minus[ _]", name)
    return bool(_COMPARISON.search(name)) or (len(parts) == 2 and all(part in others for part in parts))


def is_worked_out(header: str) -> bool:
    """Whether it is an ICER, a net benefit or an increment, which nobody will miss. "Incidence" is none."""
    return _WORKED_OUT.search(header) is not None


def is_derived(name: str, others: Sequence[str]) -> bool:
    """Whether a column with this name is worked out from the strategies' own."""
    return is_comparison(name, others) or bool(_NO_STRATEGY.search(name))


def refuse_scaled(table: Table, position: int, name: str = "") -> None:
    """Costs in thousands would give an ICER that is as many times too small. A strategy's `name` can say anything."""
    name = re.sub(r"[(\[][^)\]]*[$£€].*", "", name)
    for text in table.columns[position].heading or table.headers[position : position + 1]:
        # A title above the header may speak of 1,000 draws.
        is_own = text in table.headers[position] or kind_of(text) or text == table.columns[position].heading[-1]
        if is_own and _SCALED.search(text.replace(name, "") if name else text):
            raise InputError(
                f"'{table.headers[position]}' is in units of '{text}'. Give plain amounts, and remove that unit.",
                Location(table.file, table.header_line),
            )


def named_position(table: Table, name: str) -> int:
    """Of the column with that header, or else with that letter in a spreadsheet."""
    letters = [column_letters(column.position) for column in table.columns]
    return letters.index(name) if name in letters and not table.find(name) else table.position(name)


def unclear(table: Table, problem: str) -> InputError:
    by = "their letters" if len(set(table.headers)) < len(table.headers) else "their headers"
    return InputError(
        f"{problem} The columns are {listed(table.headers)}. Name those of each strategy by {by}, in the same order, "
        "as in --column cost=B,C --column effect=D,E; or, with a row for each strategy, --column strategy=NAME too.",
        Location(table.file, table.header_line),
    )
