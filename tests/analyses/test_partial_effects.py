import microsim


def warnings(ratio):
    changes = {"treatments": {"drug": {"effects": {"death": {"hazard_ratio": ratio}}}}}
    return microsim.check(microsim.load("sick-sicker").with_changes(changes))["warning"].tolist()


def test_check_warns_of_an_effect_that_stops_a_move_in_the_levels_it_leaves_out():
    assert "leaves out 'healthy'" in warnings({"sick": 0.5, "sicker": 0.5})[0]
    assert warnings({"healthy": 1, "sick": 0.5, "sicker": 0.5}) == []
