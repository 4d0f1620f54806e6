"""A chain of N health states with 2.5 N parameters. Every input is assumed."""


def many_states(count: int) -> dict:
    levels = [f"s{i}" for i in range(count)]
    moves = {f"up{i}": {"from": levels[i], "to": levels[i + 1], "rate": f"5 * p{i}"} for i in range(count - 1)}
    moves |= {f"down{i}": {"from": levels[i], "to": levels[i - 1], "rate": f"p{count + i}"} for i in range(1, count)}
    moves["death"] = {"to": "dead", "rate": "0.005 * exp(0.09 * (age - 50))"}
    return {
        "name": "Many states",
        "time": {"cycle": "1 year", "cycles": 50},
        "parameters": {
            f"p{i}": {"value": 0.1, "range": [0.05, 0.15], "distribution": "beta"} for i in range(5 * count // 2)
        },
        "cohort": {"size": 100000, "age": 50},
        "states": {"health": {"levels": [*levels, "dead"], "dead": "dead", "start": dict.fromkeys(levels, 1 / count)}},
        "transitions": {"course": moves},
        "costs": {"care": {level: f"1000 * p{2 * count + i // 2}" for i, level in enumerate(levels)}},
        "utility": {level: 1 - i / count / 2 for i, level in enumerate(levels)},
        "treatments": {"drug": {"cost": 100, "effects": {f"up{i}": {"hazard_ratio": 0.7} for i in range(count - 1)}}},
        "strategies": {"Usual care": {}, "Drug": {"treatments": "drug"}},
    }
