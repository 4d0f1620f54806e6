"""Each way in which a value can be laid over another: `set`, includes, a sheet of parameters and a scenario."""

import json


def add_to(draft):
    model = draft.model
    if draft.maybe("a strategy's set", 60):
        model["strategies"]["Intervention"]["set"] = changes(draft)
        if "stays" in model["parameters"] and draft.maybe("a member of a Dirichlet set", 80):
            model["strategies"]["Intervention"]["set"][draft.one_of("stays", "leaves")] = draft.number(0.1, 0.7)
    if draft.maybe("the file's set", 30):
        model["set"] = changes(draft)
    if draft.maybe("parameter_file", 15):
        sheet = draft.write("parameters.csv", ["parameter", "value"], [["risk", draft.number(0.3, 0.8)]])
        model["parameter_file"] = draft.one_of(sheet, {"file": sheet})
    if draft.maybe("a scenario", 25):
        scenario = {"parameters": {"price": {"value": draft.number(200, 900)}}, "costs": {"visits": {"mild": 300}}}
        if "discount" in model:
            scenario["discount"] = {"effects": None}
        if draft.maybe("a scenario's set", 70):
            scenario["set"] = changes(draft)
        model["scenarios"] = {"other": scenario}
    if draft.maybe("include", 25):
        include_part(draft)


def changes(draft):
    choices = {"risk": draft.one_of(draft.number(0.3, 0.8), "risk * 0.8"), "price": "price / 2", "derived": "risk / 2"}
    if draft.cells:
        table, keys = draft.cells["table"], draft.cells["keys"]
        if draft.maybe("a cell"):
            choices[f"{table}[{', '.join(map(str, draft.one_of(*keys)))}]"] = draft.number(0, 1)
        else:
            choices[table] = draft.one_of(0.4, [draft.number(0, 1) for _ in keys])
    return {name: choices[name] for name in draft.some_of(choices, 3)}


def include_part(draft):
    """Some keys move to another file, beside others that the model replaces or removes."""
    model = draft.model
    part = {"costs": model.pop("costs") | {"removed": 5000}, "time": {"cycle": "1 day", "cycles": 99}}
    part["parameters"] = {"risk": {"value": 0.01, "range": [0, 1]}, "interval": model["parameters"].pop("interval")}
    if "start" in model["states"]["health"]:
        part["states"] = {next(iter(model["states"])): {}, "health": {"start": {"killed": 0.5, "well": "rest"}}}
    model["costs"] = {"removed": None}
    draft.folder.mkdir(parents=True, exist_ok=True)
    (draft.folder / "part.yaml").write_text(json.dumps(part), "utf-8")
    model["include"] = [str(draft.folder / "part.yaml")]
