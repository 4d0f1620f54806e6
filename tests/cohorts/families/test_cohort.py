import microsim
from microsim.cohorts.families import network


def test_a_network_is_built_once_for_a_model_size_and_seed(monkeypatch):
    built, build = [], network.build_network
    monkeypatch.setattr(network, "build_network", lambda *given: built.append(given[::2]) or build(*given))
    options = {"patients": 777, "cycles": 2}
    microsim.subgroups("nafld-families", by=["age < 40", "age >= 40"], **options)
    microsim.run("nafld-families", **options)
    microsim.run("nafld-families", seed=2, **options)
    assert built == [(777, 1), (777, 2)]
