import pytest

import microsim
from studies.tables import shipped

# For each model, a horizon that is quick and still reaches its decisions.
CYCLES = {
    "hcv-allocation": 48,
    "hcv-prioritization": 20,
    "hcv-transmission": 20,
    "two-stage-disease": 20,
    "covid-boosters": 1200,
    "covid-policy": 850,
}


@pytest.mark.parametrize("name", CYCLES)
def test_psa_and_tornado_vary_the_results_and_gather_into_a_report(name, tmp_path):
    model, options = shipped(name), {"cycles": CYCLES[name], "progress": False}
    psa, tornado = microsim.psa(model, draws=8, **options), microsim.tornado(model, **options)

    assert psa.psa.groupby("strategy").size().to_dict() == dict.fromkeys(model.strategies, 8)
    varied = psa.psa.drop(columns="draw").groupby("strategy").nunique()
    assert (varied == 8).any(axis=None)
    bars = tornado.tornado.select_dtypes("number")
    lows, highs = (bars.filter(regex=f"_{end}$").to_numpy(float) for end in ("low", "high"))
    assert (abs(highs - lows) > 0).any()

    page = microsim.report([psa, tornado], tmp_path / "report").read_text("utf-8")
    assert model.name in page
    assert "<svg" in page or "<img" in page
