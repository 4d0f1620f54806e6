import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def psa_of():
    """A long PSA table from each strategy's (costs, QALYs)."""

    def build(**strategies):
        columns = np.broadcast_arrays(*[np.atleast_1d(values) for pair in strategies.values() for values in pair])
        return pd.concat(
            pd.DataFrame({"draw": np.arange(len(cost)), "strategy": name, "cost": cost, "qalys": qalys})
            for name, cost, qalys in zip(strategies, columns[::2], columns[1::2], strict=True)
        )

    return build


@pytest.fixture(scope="session")
def published_psa(reference_data, psa_of):
    def read(name):
        table = pd.read_csv(reference_data / name)
        strategies = [column.removeprefix("cost:") for column in table if column.startswith("cost:")]
        return psa_of(**{name: (table[f"cost:{name}"], table[f"effect:{name}"]) for name in strategies})

    return read
