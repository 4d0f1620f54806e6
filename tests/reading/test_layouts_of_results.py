"""Three draws of two strategies, as tools and spreadsheets write them."""

import pandas as pd
import pytest
from pytest import approx

import microsim
from microsim.errors import InputError

DRAWS = [
    {"i": 1, "a": 1000, "b": 2000, "x": 1.0, "y": 1.1, "p": 0.1},
    {"i": 2, "a": 1100, "b": 2300, "x": 1.1, "y": 1.15, "p": 0.2},
    {"i": 3, "a": 900, "b": 1700, "x": 0.9, "y": 1.05, "p": 0.3},
]


def text(header, row, times=1):
    draws = (draw | {"i": number} for number, draw in enumerate(DRAWS * times, 1))
    return f"{header}\n" + "".join(row.format(**draw) + "\n" for draw in draws)


@pytest.fixture
def cea(tmp_path):
    def analyse(*contents, **options):
        paths = [tmp_path / f"{position}.csv" for position in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_text(content, "utf-8")
        return microsim.cea(*paths, **{key: paths[0] if x == "same" else x for key, x in options.items()})

    return analyse


def assert_right(results, names=("A", "B")):
    by_strategy = results.psa.pivot(index="draw", columns="strategy", values=["cost", "effect"])
    assert sorted(by_strategy["cost"]) == sorted(names)
    found = by_strategy[[(outcome, name) for outcome in ("cost", "effect") for name in names]]
    assert found.values.tolist() == [[draw[key] for key in "abxy"] for draw in DRAWS]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Iteration,Cost (A),Eff (A),Cost (B),Eff (B)", "{i},{a},{x},{b},{y}"),
        ("Iteration,A_Cost,A_Eff,B_Cost,B_Eff", "{i},{a},{x},{b},{y}"),
        ("PSA run,A - Total costs (£),A - Total QALYs,B - Total costs (£),B - Total QALYs", "{i},{a},{x},{b},{y}"),
        ("Sim no.,A (Cost),B (Cost),A (QALYs),B (QALYs)", "{i},{a},{b},{x},{y}"),
        ("costA,costB,qalyB,qalyA", "{a},{b},{y},{x}"),
        ("Discounted cost of A,Discounted cost of B,QALYs with A,QALYs with B", "{a},{b},{x},{y}"),
        ('"","e.A","e.B","c.A","c.B"', '"{i}",{x},{y},{a},{b}'),
        ("Run,Cost A,Cost B,QALY A,QALY B,Incremental cost,Incremental QALY,ICER", "{i},{a},{b},{x},{y},1,1,#DIV/0!"),
        (",A,,B,,Incremental,,\nRun,Cost,QALYs,Cost,QALYs,Cost,QALYs,ICER", "{i},{a},{x},{b},{y},1,1,1"),
        ("Run,Costs,,,QALYs,,\n,A,B,Incremental,A,B,Incremental", "{i},{a},{b},1,{x},{y},1"),
        ("PSA results\n\n,Costs,Costs,QALYs,QALYs\nRun,A,B,A,B\n,£,£,years,years", "{i},{a},{b},{x},{y}"),
        (",Total costs (£),,,Total QALYs,\nTrial,A,B,,A,B\nMean,1,2,,3,4", "{i},{a},{b},,{x},{y}"),
        ("Iteration,Cost,A,B,QALE,A,B,ICER ($/QALE),A,B", "{i},,{a},{b},,{x},{y},,Baseline,3"),
        ("Run,Cost A,Cost B,QALY gain A,QALY gain B\n,£,£,QALY,QALY", "{i},{a},{b},{x},{y}"),
        (
            ",Undiscounted,,,,Discounted,,,\n" + ",Costs,,QALYs," * 2 + "\nRun" + ",A,B" * 4,
            "{i},9,9,9,9,{a},{b},{x},{y}",
        ),
        (",Costs,,QALYs,,,\nRun,A,B,A,B,p1,p2", "{i},{a},{b},{x},{y},{p},{p}"),
        ("Run,Costs,,QALYs,,ICER\n,A,B,A,B,B vs A", "{i},{a},{b},{x},{y},Dominated"),
        ("c_drug,e_drug,cost_hosp,utility_hosp,cost_A,cost_B,effect_A,effect_B", "1,1,1,1,{a},{b},{x},{y}"),
        ("Costs,,QALYs,\nA,B,A,B", "{a},{b},{x},{y}"),
        (",Costs,,QALYs,,Remarks\nRun,A,B,A,B,checked", "{i},{a},{b},{x},{y},yes"),
        (".strategy_names,.index,.cost,.effect", "A,{i},{a},{x}\nB,{i},{b},{y}"),
        ("run,Comparator,Total discounted costs,Total discounted QALYs", "{i},A,{a},{x}\n{i},B,{b},{y}"),
        ("sim,outcome,A,B", "{i},cost,{a},{b}\n{i},qalys,{x},{y}"),
        ("sim,arm,outcome,value", "{i},A,Cost,{a}\n{i},B,Cost,{b}\n{i},A,QALY,{x}\n{i},B,QALY,{y}"),
    ],
)
def test_each_layout_gives_the_same_draws(cea, header, row):
    assert_right(cea(text(header, row)))


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("COST_1,COST_2,EFF_1,EFF_2", ["Strategy 1", "Strategy 2"]),
        ("cost_No screen,cost_Test & treat,qaly_No screen,qaly_Test & treat", ["No screen", "Test & treat"]),
        ("Low cost Cost,Drug 1000 mg Cost,Low cost QALYs,Drug 1000 mg QALYs", ["Low cost", "Drug 1000 mg"]),
        (",Costs,,Effects,\n,10 mg,20 mg,10 mg,20 mg", ["10 mg", "20 mg"]),
        ("cost:Mean,cost:A vs B,effect:Mean,effect:A vs B", ["Mean", "A vs B"]),
    ],
)
def test_strategies_keep_their_names(cea, header, names):
    assert_right(cea(text(header, "{i}," * header.startswith(",") + "{a},{b},{x},{y}")), names)


@pytest.mark.parametrize(
    ("costs", "effects"),
    [
        (("A,B", "{a},{b}"), ("B,A", "{y},{x}")),
        (('"","A","B"', '"{i}",{a},{b}'), ("V1,V2", "{x},{y}")),
        (("Unnamed: 0,A,B", "{i},{a},{b}"), ("X,A,B", "{i},{x},{y}")),
        (("Run,cost_A,cost_B,cost_diff", "{i},{a},{b},1"), ("Run,qaly_A,qaly_B", "{i},{x},{y}")),
        (
            ("category,sample,strategy_id,costs", "drug,{i},A,1\ndrug,{i},B,2\ntotal,{i},A,{a}\ntotal,{i},B,{b}"),
            ("sample,strategy_id,qalys", "{i},B,{y}\n{i},A,{x}"),
        ),
    ],
)
def test_costs_and_effects_may_be_apart(cea, costs, effects):
    assert_right(cea(text(*costs), text(*effects)))


def test_a_column_that_only_starts_like_an_increment_is_named_as_unused(cea):
    header = "cost_A,cost_B,qaly_A,qaly_B,Inc_Cost,Incr Eff,INMB,incidence,smoking status"
    assert "not used: 'incidence', 'smoking status'." in cea(text(header, "{a},{b},{x},{y},1,1,1,1,1")).notes[0]


def test_a_strategy_can_be_called_treatment(cea):
    names = ["Control", "Treatment"]
    assert_right(cea(text(",".join(names), "{a},{b}"), text(",".join(names), "{x},{y}")), names)


def test_a_row_that_compares_the_strategies_is_none_of_them(cea):
    results = cea("Strategy,Cost,QALYs\nA,10,1\nB,25,3\nIncremental dosing,40,4\nDifference,15,2\nICER,7.5,\n")
    assert list(results.summary["strategy"]) == ["A", "B", "Incremental dosing"]
    assert ["set aside" in note for note in results.notes] == [False, True, True]


def test_a_row_with_a_word_among_numbered_draws_is_not_one_of_them(cea):
    with pytest.raises(InputError, match=r":2: .*'Live'"):
        cea(text("Run,cost_A,cost_B,qaly_A,qaly_B\nLive,1,2,3,4", "{i},{a},{b},{x},{y}"))


def test_costs_and_effects_may_be_two_sheets_unless_another_has_both(workbook):
    def sheet(*keys):
        return [["A", "B"], *([draw[key] for key in keys] for draw in DRAWS)]

    assert_right(microsim.cea(workbook(Costs=sheet(*"ab"), QALYs=sheet(*"xy"))))
    both = [["strategy", "cost", "qalys"], ["A", 0, 0], ["B", 5, 1]]
    assert microsim.cea(workbook(Costs=sheet(*"ab"), Utilities=sheet(*"xy"), Results=both)).summary["icer"][1] == 5


@pytest.mark.parametrize("content", [",A,B\nTotal costs,1000,2000\nQALYs,1,1.1", ",Cost,QALYs\nA,1000,1\nB,2000,1.1"])
def test_a_table_of_means_may_run_either_way(cea, content):
    assert cea(content).summary[["strategy", "icer"]].values.tolist()[1] == ["B", approx(10_000)]


def test_increments_alone_are_against_a_comparator_of_nothing(cea):
    results = cea("Run,Inc. costs,Inc. QALYs\n1,-100,1\n2,100,-1\n", wtp=[50])
    assert results.ceac["probability"].tolist() == [0.5, 0.5] and results.evpi["evpi"][0] == 75
    assert "only increments" in results.notes[0]


def test_qalys_come_first_and_the_other_effects_are_named_or_can_be_chosen(cea):
    content = text("cost_A,cost_B,LYs_A,LYs_B,qalys_A,qalys_B,DALYs_A,DALYs_B", "{a},{b},1,3,{x},{y},5,1")
    assert_right(results := cea(content))
    assert "not used: 'LYs_A', 'LYs_B', 'DALYs_A', 'DALYs_B'" in results.notes[0]
    for word, icer in (("LYs", 500), ("DALYs", 250)):
        summary = cea(content, columns={"effect": word}).summary
        assert summary["icer"][1] == icer and summary["qalys"].isna().all()


@pytest.mark.parametrize(
    ("header", "row", "given"),
    [
        ("Iteration,Parameters,p,Cost,A,B,QALYs,A,B", "{i},,{p},,{a},{b},,{x},{y}", None),
        ("Iteration,Cost (A),Eff (A),Cost (B),Eff (B),p", "{i},{a},{x},{b},{y},{p}", "same"),
        ("draw,strategy,cost,effect,p", "{i},A,{a},{x},{p}\n{i},B,{b},{y},{p}", "same"),
    ],
)
def test_parameters_may_stand_beside_the_results(cea, header, row, given):
    results = cea(text(header, row, 10), wtp=[10_000], parameters=given)
    # With three values, each tells its draw: net benefits of 0, -700 and 700 are worth 700 / 3.
    assert results.evppi[["parameters", "evppi"]].values.tolist() == [["p", approx(700 / 3)]]
    if given:
        assert "not used: 'p'. If they are parameters" in cea(text(header, row)).notes[0]


@pytest.mark.parametrize(
    ("header", "row", "advice", "options"),
    [
        ("A,B,C,D", "{a},{b},{x},{y}", "--column cost=B,C", {"columns": {"cost": ["A", "B"], "effect": ["C", "D"]}}),
        (
            "Cost,QALY,Cost,QALY",
            "{a},{x},{b},{y}",
            "by their letters",
            {"columns": {"cost": ["A", "C"], "effect": ["B", "D"]}, "strategies": ["A", "B"]},
        ),
        (
            "cost_A,cost_B,qaly_A,qaly_Bee",
            "{a},{b},{x},{y}",
            "'B' has no column of effects.*--column cost=",
            {"columns": {"cost": ["cost_A", "cost_B"], "effect": ["qaly_A", "qaly_Bee"]}},
        ),
        ("cost_A,cost_B,cures_A,cures_B", "{a},{b},{x},{y}", "--column", {"columns": {"effect": "cures"}}),
        ("k,arm,cost,effect", "{i},A,{a},{x}\n{i},B,{b},{y}", "--column draw=", {"columns": {"draw": "k"}}),
        ("draw,arm,cost,cures", "{i},A,{a},{x}\n{i},B,{b},{y}", "--column effect=", {"columns": {"effect": "cures"}}),
        (
            "dr,sample,arm,cost,qalys",
            "0,{i},A,1,1\n0,{i},B,1,1\n0.03,{i},A,{a},{x}\n0.03,{i},B,{b},{y}",
            r'by dr \(0, 0.03\), add --where "dr=0"',
            {"where": {"dr": 0.03}},
        ),
    ],
)
def test_an_ambiguous_layout_says_what_to_pass_and_that_works(cea, header, row, advice, options):
    with pytest.raises(InputError, match=advice):
        cea(text(header, row))
    assert_right(cea(text(header, row), **options))


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (["A,B\n1,2\n3,4", "A,B\n1,2"], "2 draws of costs but 1 of effects"),
        (["A,B\n1,2", "A,C\n1,2"], "costs are for 'A', 'B', but the effects for 'A', 'C'"),
        (["qaly_A,qaly_B\n1,2", "cost_A,cost_B\n1,2"], "Give the costs first"),
        (["run,A\n1,2\n2,2", "run,A\n1,2\n3,2"], "Draw 2 of the costs has no effects"),
        (["run,A\n2,2\n1,2", "A\n1\n3"], "not in order"),
        ([",Costs (£000),,QALYs,\nRun,A,B,A,B\n1,1,2,1,2\n2,1,2,1,2"], "units of"),
        (["strategy,cost,effect\n,$ millions,\nA,1,1\nB,2,2"], "units of"),
    ],
)
def test_results_that_do_not_fit_together_are_refused(cea, contents, message):
    with pytest.raises(InputError, match=message):
        cea(*contents)


def test_data_frames_may_be_two_or_have_two_levels_of_columns():
    draws = pd.DataFrame(DRAWS).set_index("i").rename_axis("run")
    costs, effects = (draws[list(keys)].set_axis(["A", "B"], axis=1) for keys in ("ab", "xy"))
    assert_right(microsim.cea(costs, effects))
    assert_right(microsim.cea(pd.concat({"cost": costs, "qalys": effects}, axis=1)))


def test_savis_own_files_give_what_their_means_do(reference_data):
    costs, effects, parameters = (
        reference_data / "as-published" / f"savi_{name}.csv" for name in ("costs", "effects", "parameters")
    )
    benefit = 10_000 * pd.read_csv(effects).values - pd.read_csv(costs).values
    results = microsim.cea(costs, effects, parameters=parameters, wtp=[10_000])
    assert results.evpi["evpi"][0] == approx(benefit.max(axis=1).mean() - benefit.mean(axis=0).max())
    assert len(results.evppi) == 19
