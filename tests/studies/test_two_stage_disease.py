import pytest

from studies import two_stage as study
from studies.tables import figures, missed, run


@pytest.mark.parametrize(
    ("year", "people"),
    [
        (1, [94_505_679, 16_564_842, 7_633_615, 483_382, 15_040]),
        (20, [4_906_935, 124_737_657, 3_132_528, 333_563, 245_036]),
    ],
)
def test_doing_nothing_reaches_the_reference_state(year, people):
    state = run(study.NAME).trace.query("strategy == 'Do nothing' and cycle == @year").set_index("level").people
    assert list(state[["susceptible", "unaware", "aware", "advanced", "dead_of_disease"]]) == pytest.approx(
        people, abs=1
    )


def test_table_2s_policies_score_as_the_reference_at_every_budget():
    assert not missed(study.published_policies())


def test_table_3s_policy_scores_as_the_reference():
    found = figures(run(study.NAME, scenario="published-dynamic"))
    assert found.mean_objective[study.POLICY] == pytest.approx(10_048e3, rel=0.001)


def test_the_search_reaches_99_percent_of_the_best_known():
    assert not missed(study.best_policies(budgets=[1000]))


def test_blind_targeting_lies_between_its_bounds():
    worst, blind, perfect = (
        figures(run(study.NAME, set={"targeting": targeting})).mean_objective[study.POLICY] for targeting in (-1, 0, 1)
    )
    assert worst < blind < perfect


@pytest.mark.parametrize("solver", ["counts", "individual"])
def test_stochastic_runs_agree_with_the_deterministic_reference(solver):
    mean, error = study.objective_by(solver, runs=6, patients=100_000)
    assert 0 < error < 0.05 * mean
    assert mean == pytest.approx(6358.6, abs=4 * error + 0.1)


def test_the_hiv_vaccine_makes_its_share_immune_and_a_tenth_lose_that_each_year_after_the_third():
    one_campaign = {"vaccines_by_year": [1e6] + [0] * 19, "vaccine_efficacy": 0.25}
    trace = run(study.NAME, scenario="hiv", set=one_campaign).trace.query("strategy == 'Do nothing' and cycle == 6")
    immune = trace[trace.level.str.contains("vaccinated")].people.sum()
    # 100 of the 110 million who look healthy are susceptible. Immunity has had three chances to end, and death six.
    assert immune == pytest.approx(1e6 * 100 / 110 * 0.25 * 0.9**3 * 0.994**6)
