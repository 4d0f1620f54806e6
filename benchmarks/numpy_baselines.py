"""What a modeler writes in numpy for the two cohort benchmarks: all draws at once, costs and QALYs only.

Each function takes a PSA's `draws` table and gives (cost, QALYs) for each strategy, as arrays over draws.
"""

import numpy as np


def ten_states(draws):
    def columns(name, numbers):
        return np.stack([draws[f"{name}_{i}"] for i in numbers], axis=1)

    up, down = columns("up", range(8)), columns("down", range(1, 9))
    costs, utilities = columns("cost", range(9)), columns("utility", range(9))
    mortality_ratio = 1 + draws.excess.to_numpy()[:, None] * np.arange(9)
    stage, results = np.arange(8), []
    for treated in (0, 1):
        matrix = np.zeros((len(draws), 9, 9))
        matrix[:, stage, stage + 1] = up * (draws.effect.to_numpy()[:, None] if treated else 1)
        matrix[:, stage + 1, stage] = down
        matrix[:, range(9), range(9)] = 1 - matrix.sum(axis=2)
        shares, years = np.zeros((2, len(draws), 9))
        shares[:, 0] = 1
        for year in range(60):
            years += shares * 1.03**-year
            shares = np.einsum("ni,nij->nj", shares, matrix) * np.exp(-0.0012 * np.exp(0.09 * year) * mortality_ratio)
        yearly_costs = costs + treated * draws.drug_price.to_numpy()[:, None]
        results.append(((years * yearly_costs).sum(axis=1), (years * utilities).sum(axis=1)))
    return results


def tunnels(draws):
    week = 7 / 365.25
    value = {name: column.to_numpy() for name, column in draws.items()}

    def weekly_hazards(weeks, curve):
        return np.diff(
            (np.arange(weeks + 1) * week / value[f"{curve}_scale"][:, None]) ** value[f"{curve}_shape"][:, None]
        )

    untreated, surviving, results = weekly_hazards(520, "first"), np.exp(-weekly_hazards(104, "last")), []
    for treated in (0, 1):
        progression = untreated * (value["effect"][:, None] if treated else 1)
        stable, progressed = np.ones(len(draws)), np.zeros((len(draws), 104))
        stable_years, progressed_years = np.zeros((2, len(draws)))
        for cycle in range(520):
            weight = week * 1.03 ** (-cycle * week)
            stable_years += weight * stable
            progressed_years += weight * progressed.sum(axis=1)
            other_death = 5e-5 * np.exp(0.085 * (62 + cycle * week)) * week
            survivors = progressed * surviving
            survivors *= np.exp(-other_death)
            total = progression[:, cycle] + other_death
            leaving = -np.expm1(-total)
            progressed[:, 1:] = survivors[:, :-1]
            progressed[:, -1] += survivors[:, -1]
            progressed[:, 0] = stable * leaving * progression[:, cycle] / total
            stable = stable * (1 - leaving)
        cost = stable_years * (20000 + treated * value["drug_price"]) + progressed_years * value["cost_progressed"]
        results.append((cost, 0.8 * stable_years + progressed_years * value["utility_progressed"]))
    return results
