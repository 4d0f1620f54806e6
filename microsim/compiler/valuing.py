"""What counts in a decision: the costs within the perspective, and the effect that ICERs are per.

QALYs need nothing more. Any other measure is tallied in a channel of its own, so that each person has a total of it and
its errors are paired as those of QALYs are.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from microsim.compiler.departures import Kept, counting_departures, levels_that_the_dead_keep
from microsim.compiler.reporting import TOTALS, Figure, Reported, figures_in
from microsim.errors import suggest
from microsim.form import checks
from microsim.form.channels import EFFECT, LIFE_YEARS, QALYS, Channel, Role
from microsim.form.nodes import ONE, ZERO, Node, total
from microsim.form.rewriting import recounted
from microsim.form.stages import Entry, Program
from microsim.language.document import Text


@dataclass(frozen=True)
class Valuation:
    """A model's measure, its perspective and its trace of the living, as changes to what its programs count."""

    channel: Channel  # That of the effect.
    known: bool  # QALYs are not, in a model without a utility.
    terms: dict[Channel, Node]  # For an outcome: the effect is the sum of these channels, each times its factor.
    outside: dict[Channel, Channel]  # Each cost category that the perspective leaves out, and where it is counted.
    kept: Kept  # The levels in which the dead have to be counted, to be told from the living.

    @classmethod
    def of(cls, reported: Reported) -> Valuation:
        model, terms = reported.model, {}
        if reported.measured:
            name, sign = reported.measured
            terms = {
                channel: checks.finite(factor * sign, f"a factor in the measure '{name}'", name.location)
                for channel, factor in _terms(reported, name).items()
            }
        outside = {Channel(Role.COST, c.subject): c for c in reported.channels.values() if c.role is Role.OTHER_COST}
        in_qalys = model.measure == "qalys"
        known = not in_qalys or model.utility is not None
        return cls(QALYS if in_qalys else EFFECT, known, terms, outside, levels_that_the_dead_keep(model))

    def applied(self, program: Program) -> Program:
        def counted(entry: Entry) -> Iterator[Entry]:
            yield replace(entry, channel=self.outside.get(entry.channel, entry.channel))
            if entry.channel in self.terms:
                yield Entry(EFFECT, entry.amount * self.terms[entry.channel], entry.weight)

        return counting_departures(recounted(program, counted) if self.terms or self.outside else program, self.kept)


def _terms(reported: Reported, name: Text) -> dict[Channel, Node]:
    """An outcome as a sum of counted ones, each with its factor: yll + w * yld gives {yll: 1, yld: w}."""
    counted = {key: each for key, each in reported.channels.items() if each.kind not in ("cost", "other_cost")}
    if name in TOTALS or (name in reported.channels and name not in counted):
        raise name.error(f"'{name}' cannot be gained or averted. Name an outcome, or write qalys or life_years alone.")
    if name not in (known := [*counted, *reported.derived, *reported.summaries]):
        raise name.error(f"the measure '{name}' is not an outcome.{suggest(name, known)}")
    counted |= {"life_years": LIFE_YEARS} | ({} if reported.model.utility is None else {"qalys": QALYS})

    def is_factor(node: Node) -> bool:
        return all(isinstance(x.payload, str) for x in node.leaves)

    def parts(node: Node, factor: Node) -> Iterator[tuple[Channel, Node]]:
        figure = node.payload
        if isinstance(figure, Figure) and not figure.of_comparator and figure.name in counted:
            yield counted[str(figure.name)], factor
        elif node.operation in ("add", "subtract") and figures_in([node]):
            yield from parts(node.parts[0], factor)
            yield from parts(node.parts[1], factor if node.operation == "add" else -factor)
        elif node.operation == "multiply" and any(map(is_factor, node.parts)):
            amount, scale = sorted(node.parts, key=is_factor)
            yield from parts(amount, factor * scale)
        elif node.operation == "divide" and is_factor(node.parts[1]):
            yield from parts(node.parts[0], factor / node.parts[1])
        elif node is not ZERO:
            raise name.error(
                f"'{name}' cannot be the measure, since it does not add up person by person. Use an outcome with "
                "'events', 'years' or 'level', or a 'value' that is a sum of those, each times parameters, such as "
                "yll + weight * yld."
            )

    found = list(parts(reported.outcome(name), ONE))
    return {channel: total(factor for own, factor in found if own == channel) for channel, _ in found}
