import microsim


def outcome(model, name, **options):
    """Its value under the last strategy."""
    return microsim.run(model, **options).outcomes.query("outcome == @name")["value"].iloc[-1]


def cost(model, **options):
    return microsim.run(model, **options).summary["cost"].iloc[-1]


def warns(results, *words):
    """Whether one warning of a result, or of `check`, has all these words."""
    notes = results.notes if isinstance(results, microsim.Results) else results["warning"]
    return any(all(word in note for word in words) for note in notes)
