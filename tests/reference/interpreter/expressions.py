"""Expressions as trees. Each node gives its value for one person in a scene (see `scene`)."""

import ast
import copy
import datetime
import functools
import itertools
import math
import operator
import re
from dataclasses import dataclass
from fractions import Fraction

from scipy import special


def logarithm(number):
    """So that -log(1 - q) is an infinite rate, and certain, when q is 1."""
    return -math.inf if number == 0 else math.log(number)


OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Not: operator.not_,
}
COMPARISONS = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
FUNCTIONS = {
    "exp": math.exp,
    "log": logarithm,
    "sqrt": math.sqrt,
    "abs": abs,
    "floor": math.floor,
    "ceil": math.ceil,
    "mod": operator.mod,
    "min": min,
    "max": max,
    "logistic": lambda number: float(special.expit(number)),
    "normal_cdf": lambda number, mean=0, sd=1: float(special.ndtr((number - mean) / sd)),
    "normal_quantile": lambda share, mean=0, sd=1: mean + sd * float(special.ndtri(share)),
    "gamma_cdf": lambda number, shape, rate=1: float(special.gammainc(shape, max(0, rate * number))),
}
DAY = Fraction(4, 1461)  # In years of 365.25 days.
UNITS = {"day": DAY, "week": 7 * DAY, "month": Fraction(1, 12), "quarter": Fraction(1, 4), "year": Fraction(1)}
UNIT = r"(day|week|month|quarter|year|cycle)s?"
DATE = re.compile(r"""['"]?(\d{4}-\d\d-\d\d)['"]?""")
EPOCH = datetime.date(1970, 1, 1)


class Node:
    """Its `parts` are the nodes within it."""

    def walk(self):
        """Every node of the tree, the innermost first."""
        for part in self.parts:
            yield from part.walk()
        yield self


@dataclass(eq=False)
class Number(Node):
    number: float
    parts = ()

    def value(self, scene, person):
        return self.number


@dataclass(eq=False)
class Name(Node):
    """A level, an attribute, a treatment, or a word such as `age`."""

    name: str
    parts = ()

    def value(self, scene, person):
        return scene.read(self.name, person)


@dataclass(eq=False)
class Operation(Node):
    function: object
    parts: list

    def value(self, scene, person):
        return self.function(*[part.value(scene, person) for part in self.parts])


@dataclass(eq=False)
class Choice(Node):
    """`a if condition else b`, of which only the chosen side is worked out."""

    parts: list

    def value(self, scene, person):
        condition, if_true, if_false = self.parts
        return (if_true if condition.value(scene, person) else if_false).value(scene, person)


@dataclass(eq=False)
class Question(Node):
    """A function that needs more than its argument's value, such as `was` or `count`. The scene answers it."""

    function: str
    parts: list
    subject: str  # The argument as text, under which a person remembers it.

    def value(self, scene, person):
        return getattr(scene, self.function)(self, person)

    def argument(self, scene, person):
        return self.parts[0].value(scene, person)


@dataclass(eq=False)
class ByLevel(Node):
    """A mapping such as `{sick: 4000, sicker: 15000}`: the sum of the entries that apply."""

    entries: list

    @property
    def parts(self):
        return list(itertools.chain(*self.entries))

    def applying(self, scene, person):
        for condition, entry in self.entries:
            if condition.value(scene, person):
                yield from entry.applying(scene, person) if isinstance(entry, ByLevel) else [entry]

    def value(self, scene, person):
        return sum(entry.value(scene, person) for entry in self.applying(scene, person))


@dataclass
class Formula:
    """A definition with arguments. A call stands for its body, with the caller's expressions written in."""

    names: list
    body: object

    def written_out(self, arguments):
        if isinstance(self.body, dict):
            return {key: Formula(self.names, entry).written_out(arguments) for key, entry in self.body.items()}
        given = dict(zip(self.names, arguments, strict=True))

        class Substitution(ast.NodeTransformer):
            def visit_Name(self, node):
                return given.get(node.id, node)

        return ast.unparse(Substitution().visit(copy.deepcopy(syntax(str(self.body)))))


def read_formulas(definitions):
    heads = {head: re.findall(r"\w+", head) for head in definitions if head.endswith(")")}
    return {name: Formula(names, definitions[head]) for head, (name, *names) in heads.items()}


def split_length(length):
    """The amount and the unit of a length of time."""
    amount, unit = re.fullmatch(rf"(.*?)\s*{UNIT}", length).groups()
    return amount or 1, unit


def per_year(match):
    amount, unit = match.groups()
    return f"/ ({amount or 1} * {'cycle_length' if unit == 'cycle' else float(UNITS[unit])})"


def day_number(text):
    """Days since 1970, or None for what is not a date."""
    match = DATE.fullmatch(str(text))
    return (datetime.date.fromisoformat(match[1]) - EPOCH).days if match else None


def parse(source, look_up):
    """`look_up(name, arguments)` gives the node for a name of the model's own, or None for any other."""
    if isinstance(source, Node):
        return source
    if isinstance(source, int | float):
        return Number(source)
    if isinstance(source, dict):
        return ByLevel([(parse(f"`{key}`", look_up), parse(entry, look_up)) for key, entry in source.items()])
    if day_number(source) is not None:
        return Number(day_number(source))
    return translate(syntax(source), look_up)


@functools.cache
def syntax(text):
    text = re.sub(r"`([^`]*)`", lambda match: f"quoted({match[1]!r})", text.strip())
    text = re.sub(rf"\bper\s+([\d.]+)?\s*{UNIT}\b", per_year, text)
    return ast.parse(re.sub(r"([\d.]+)%", r"(\1 / 100)", text), mode="eval").body


def translate(tree, look_up):
    def each(*trees):
        return [translate(part, look_up) for part in trees]

    match tree:
        case ast.Constant(str(date)):
            return Number(day_number(date))
        case ast.Constant(number):
            return Number(number)
        case ast.Name("true" | "false" as truth):
            return Number(truth == "true")
        case ast.Name(name) | ast.Call(ast.Name("quoted"), [ast.Constant(name)]):
            return look_up(name, None) or Name(name)
        case ast.BinOp(left, sign, right):
            return Operation(OPERATORS[type(sign)], each(left, right))
        case ast.UnaryOp(sign, operand):
            return Operation(OPERATORS[type(sign)], each(operand))
        case ast.IfExp(condition, if_true, if_false):
            return Choice(each(condition, if_true, if_false))
        case ast.BoolOp(ast.And(), operands):
            return all_of(each(*operands))
        case ast.BoolOp(ast.Or(), operands):
            return any_of(each(*operands))
        case ast.Compare(first, signs, others):
            pairs = itertools.pairwise(each(first, *others))
            return all_of([Operation(COMPARISONS[type(sign)], pair) for sign, pair in zip(signs, pairs, strict=True)])
        case ast.Call(ast.Name(name), arguments):
            parts = each(*arguments)
            if own := look_up(name, parts):
                return parse(own.written_out(arguments), look_up) if isinstance(own, Formula) else own
            if name in FUNCTIONS:
                return Operation(FUNCTIONS[name], parts)
            return Question(name, parts, ", ".join(map(ast.unparse, arguments)))
    raise ValueError(f"not in the language: {ast.unparse(tree)}")


def all_of(conditions):
    return Choice([conditions[0], all_of(conditions[1:]), Number(0)]) if conditions else Number(1)


def any_of(conditions):
    return Choice([conditions[0], Number(1), any_of(conditions[1:])]) if conditions else Number(0)
