"""Random expressions whose ranges are known, so that every model is valid."""

from dataclasses import dataclass, replace

# Each takes numbers between 0 and 1 and gives another.
SMOOTH = (
    "({0}) * ({1})",
    "(({0}) + ({1})) / 2",
    "1 - ({0})",
    "exp(-({0}))",
    "log(1 + ({0}))",
    "sqrt(0.1 + 90% * ({0}))",
    "({0}) ** 2",
    "2 ** -({0})",
    "1 / (1 + ({0}))",
    "(+({0}) - -({1})) * 5e-1",
    "1 + -({0}) ** 2",
    "abs(({0}) - ({1}))",
    "min({0}, {1})",
    "max({0}, {1}, 0.25)",
)


@dataclass(frozen=True)
class Phrases:
    """Expressions for one kind of place in a model."""

    draft: object
    memory: bool = True  # `was`, `cycles_in` and `years_in`.
    others: bool = True  # `count`, `total`, `share` and `relatives`.
    in_pathway: bool = False

    def present(self):
        return replace(self, memory=False, others=False, in_pathway=False)

    def constant(self):
        return self.draft.one_of(str(self.draft.number(0.1, 1)), *self.draft.constants)

    def fraction(self, depth=2):
        """A number between 0 and 1."""
        draft = self.draft
        if depth and draft.maybe("arithmetic", 35):
            return draft.one_of(*SMOOTH).format(self.fraction(depth - 1), self.fraction(depth - 1))
        if depth and draft.maybe("a choice", 25):
            return f"({self.fraction(depth - 1)}) if {self.condition(depth - 1)} else ({self.fraction(depth - 1)})"
        if self.others and draft.interacts and draft.maybe("other people", 20):
            return self.of_everyone()
        if self.remembers_time(10):
            subject = self.subject()
            return draft.one_of(f"1 / (1 + cycles_in({subject}))", f"exp(-years_in({subject}) / cycle_length)")
        if self.remembers(4):
            return f"was({self.present().fraction(0)})"
        if self.in_pathway and draft.maybe("round", 15):
            return "1 / (1 + round)"
        if draft.fractions and draft.maybe("a named number"):
            return draft.one_of(*draft.fractions)
        return self.of_time() if draft.maybe("time", 40) else self.constant()

    def of_everyone(self):
        """These never decide a condition, where a finite population could fall on the other side of the line."""
        draft, present = self.draft, self.present()
        return draft.one_of(
            f"share({present.condition(1)})",
            f"count({present.condition(0)}) / (1 + count(true))",
            f"1 - exp(-total({present.fraction(0)}) / {draft.model['cohort']['population']})",
        )

    def of_time(self):
        draft = self.draft
        elapsed = f"time / cycle_length * {draft.number(0.6, 1.9)} + {draft.number(0, 1)}"
        choices = [
            "(cycle + 1) / cycles",
            "exp(-time)",
            f"mod({elapsed}, 1)",
            f"1 / (1 + floor({elapsed}))",
            f"1 / ceil({elapsed})",
            f"mod(-1 - cycle, 3) / 3 + {draft.number(0, 0.3)}",
        ]
        if draft.reads_age:
            choices += ["age / 150", "1 / (1 + exp((55 - age) / 10))"]
        if draft.has_dates:
            choices += ["month / 12", "day_of_year / 366", "(year - 2018) / 20", "(date - '2019-06-01') / 5_000"]
        return draft.one_of(*choices)

    def condition(self, depth=2):
        draft = self.draft
        if depth and draft.maybe("logic", 35):
            form = draft.one_of(
                "({0} or {1})", "({0} and {1})", "(not {0})", "({0} or not {1} and {2})", "({0} != {1})"
            )
            return form.format(*(f"({self.condition(depth - 1)})" for _ in range(form.count("{"))))
        if self.remembers_time(10):
            form = draft.one_of("cycles_in({}) == 1", "cycles_in({}) >= 2", "years_in({}) < 1.5 * cycle_length")
            return form.format(self.subject())
        if self.remembers(10):
            return f"was({self.subject()})"
        if self.others and draft.family == "relatives" and draft.maybe("relatives"):
            return f"relatives({self.subject()}) {draft.one_of('> 0', '== 1', '< 2')}"
        if draft.maybe("a comparison", 30):
            return self.comparison()
        return draft.one_of(*draft.conditions)

    def comparison(self):
        draft = self.draft
        early, late = draft.number(0.1, 1.4), draft.number(1.5, 2.9)
        choices = [
            f"cycle {draft.one_of('==', '!=', '<', '<=', '>', '>=')} 1",
            f"{early} * cycle_length <= time < {late} * cycle_length",
            *(f"{name} > {draft.number(0.2, 0.7)}" for name in draft.fractions[-2:]),
        ]
        if draft.reads_age:
            choices += [f"age >= {draft.one_of(50, 51, 60)}", f"age < {draft.number(49, 53)}"]
        if draft.has_dates:
            choices += ["date >= '2020-03-01'", "month <= 2"]
        return draft.one_of(*choices)

    def subject(self):
        return self.draft.one_of(*self.draft.conditions, "mild", "mild or severe")

    def remembers(self, percent, feature="was"):
        wanted = self.memory and self.draft.memories_left > 0 and self.draft.maybe(feature, percent)
        self.draft.memories_left -= wanted
        return wanted

    def remembers_time(self, percent):
        return not self.draft.is_continuous and self.remembers(percent, "time in a level")

    def amount(self, low, high, depth=1, whole=False):
        """A number, an expression or a mapping, between `low` and `high`, or 0 where a mapping leaves a level out."""
        draft = self.draft
        if depth and draft.maybe("a mapping", 25):
            keys = draft.one_of(draft.health, draft.groups)
            if not whole and draft.maybe("overlapping entries", 25):
                return {key: self.amount(low / 2, high / 2, 0) for key in ("mild", draft.one_of("male", "frail"))}
            inner = depth if keys is draft.health and draft.maybe("nested mappings", 30) else 0
            chosen = keys if whole else draft.some_of(keys, 3)
            return {key: self.by_group(low, high) if inner else self.amount(low, high, 0) for key in chosen}
        if draft.maybe("an expression", 65):
            return f"{low} + {round(high - low, 6)} * ({self.fraction()})"
        return draft.number(low, high)

    def by_group(self, low, high):
        return {group: self.amount(low, high, 0) for group in self.draft.groups}

    def shares(self, keys):
        """Shares that total 1."""
        *stated, last = keys
        if self.draft.maybe("rest", 75):
            return {key: self.amount(0.1, round(0.9 / len(stated), 3), 0) for key in stated} | {last: "rest"}
        shares = {key: self.draft.number(0.1, 0.9 / len(stated)) for key in stated}
        return shares | {last: round(1 - sum(shares.values()), 6)}

    def one_offs(self):
        draft, items = self.draft, {}
        if draft.maybe("cost", 60):
            items["cost"] = self.amount(50, 900)
            if draft.maybe("category", 40):
                items["category"] = draft.one_of("hospital", "care")
        if "utility" in draft.model and draft.maybe("qaly_loss", 35):
            items["qaly_loss"] = self.amount(0.01, 0.1)
        return items
