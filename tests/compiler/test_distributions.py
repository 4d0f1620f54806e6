import numpy as np
import pytest
from pytest import approx
from scipy import stats

import microsim
from tests.language.writing import load, people

Z = stats.norm.ppf(0.975)
STATED = {
    "beta, alpha: 2, beta: 5": stats.beta(2, 5),
    "beta, mean: 0.25, sd: sqrt(3 / 80)": stats.beta(1, 3),
    "gamma, shape: 3, scale: 2": stats.gamma(3, scale=2),
    "gamma, rate: 2, shape: 3": stats.gamma(3, scale=0.5),
    "gamma, mean: 6, sd: 3": stats.gamma(4, scale=1.5),
    "lognormal, meanlog: -1, sdlog: 0.5": stats.lognorm(0.5, scale=np.exp(-1)),
    "lognormal, mean: 2, sd: 2": stats.lognorm(np.log(2) ** 0.5, scale=2**0.5),
    "normal, mean: -3, sd: 2": stats.norm(-3, 2),
    "uniform, low: -1, high: 3": stats.uniform(-1, 4),
    "triangular, low: 1, mode: 2, high: 5": stats.triang(0.25, 1, 4),
    "empirical, percentiles: {0: 1, 25: 2, 100: 3}": stats.rv_histogram(([1, 3], [1, 2, 3])),
}
FITTED = {
    "value: 5, range: [2, 10], distribution: normal": stats.norm(5, 4 / Z),
    "value: 8, range: [8 - 3.91992797, 8 + 3.91992797], distribution: gamma": stats.gamma(16, scale=0.5),
    "value: 0.5, range: [0.5 - 0.19599640, 0.5 + 0.19599640], distribution: beta": stats.beta(12, 12),
    "value: 2, range: [1, 4], distribution: lognormal": stats.lognorm(np.log(2) / Z, scale=2),
    "value: 20, range: [1, 39], distribution: uniform": stats.uniform(0, 40),
    "value: 0, range: [sqrt(0.05) - 1, 1 - sqrt(0.05)], distribution: triangular": stats.triang(0.5, -1, 2),
}


def draws(model, count=100, **options):
    return microsim.psa(load(model) if isinstance(model, str) else model, draws=count, solver="cohort", **options).draws


def test_parameters_follow_their_stated_or_fitted_distributions():
    """A Latin hypercube of 100 puts one draw in each percentile, which tests the whole distribution exactly."""
    laws = {f"value: 0.5, distribution: {{family: {words}}}": law for words, law in STATED.items()} | FITTED
    drawn = draws("parameters:\n" + "".join(f"  p{i}: {{{words}}}\n" for i, words in enumerate(laws)), sampling="latin")
    for i, (words, law) in enumerate(laws.items()):
        assert sorted((law.cdf(drawn[f"p{i}"]) * 100).astype(int)) == list(range(100)), words


def test_attributes_follow_their_distributions():
    model = "".join(f"  x{i}: {{distribution: {{family: {words}}}}}\n" for i, words in enumerate(STATED))
    drawn = people(f"attributes:\n{model}")
    for i, (words, law) in enumerate(STATED.items()):
        assert stats.kstest(drawn[f"x{i}"], law.cdf).pvalue > 1e-4, words


def test_empirical_values_are_drawn_by_their_weights():
    law = "distribution: {family: empirical, values: [7, 1, 3], weights: [1, 3, 0]}"
    drawn = draws(f"parameters: {{p: {{value: 1, {law}}}}}", sampling="latin")
    assert drawn.p.value_counts().to_dict() == {1: 75, 7: 25}
    assert people(f"attributes: {{x: {{{law}}}}}").x.value_counts(normalize=True).to_dict() == approx(
        {1: 0.75, 7: 0.25}, abs=0.013
    )


UNIFORM = "{value: 0.5, distribution: {family: uniform, low: 0, high: 1}}"


def test_sobol_draws_fill_the_square_evenly():
    drawn = draws(f"parameters: {{p: {UNIFORM}, q: {UNIFORM}}}", 64, sampling="sobol")
    assert len(set(zip((drawn.p * 8).astype(int), (drawn.q * 8).astype(int), strict=True))) == 64


@pytest.mark.parametrize("sampling", ["random", "latin"])
def test_draws_do_not_change_with_their_number_or_with_other_parameters(sampling):
    alone = draws(f"parameters: {{p: {UNIFORM}}}", 5, sampling=sampling)
    joined = draws(f"parameters: {{a: {UNIFORM}, p: {UNIFORM}}}", 150, sampling=sampling)
    assert alone.p.tolist() == joined.p.tolist()[:5] != joined.a.tolist()[:5]


def test_correlation_keeps_its_sign_for_a_negative_parameter():
    model = f"""
        parameters: {{p: {UNIFORM}, loss: {{value: -0.1, range: [-0.15, -0.05], distribution: beta}}}}
        correlations: [{{between: [p, loss], rank: 0.7}}]
    """
    drawn = draws(model, 1000)
    assert drawn.loss.mean() == approx(-0.1, abs=0.003)
    assert stats.spearmanr(drawn.p, drawn.loss).statistic == approx(0.7, abs=0.06)


def test_derived_parameter_follows_the_draw_and_one_without_a_distribution_stays_fixed():
    model = load(f"parameters: {{p: {UNIFORM}, fixed: {{value: 2, range: [1, 3]}}, q: p * fixed}}\ncosts: {{care: q}}")
    results = microsim.psa(model, draws=5, solver="cohort")
    assert results.psa.cost.tolist() == approx((6 * results.draws.p).tolist())
    assert results.draws.p.nunique() == 5


def test_sample_is_drawn_row_by_row_and_what_is_set_leaves_it(tmp_path):
    (tmp_path / "fits.csv").write_text("p,q\n1,10\n2,20\n3,30\n")
    model = load("parameters: {p: 0, q: 0}\nsamples: {fits: {file: fits.csv}}\ncosts: {care: q / 3}", tmp_path)
    drawn = draws(model, 40)
    assert set(zip(drawn.p, drawn.q, strict=True)) == {(1, 10), (2, 20), (3, 30)}
    assert microsim.psa(model, draws=9, solver="cohort", set={"q": 5}).psa.cost.tolist() == approx([5] * 9)
