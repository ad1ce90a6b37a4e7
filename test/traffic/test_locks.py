from cav_coordinator.traffic.locks import passed, rings


def test_a_ring_is_given_in_the_order_of_waiting_without_those_who_only_queue_for_it():
    assert rings({"c": ["a"], "a": ["x", "b"], "b": ["c"], "queued": ["a"]}) == (("a", "b", "c"),)


def test_a_chain_is_no_ring():
    assert rings({"a": ["b"], "b": ["c"], "c": []}) == ()


def test_two_rings_are_both_found():
    assert set(rings({"a": "b", "b": "a", "c": "d", "d": "c"})) == {("a", "b"), ("c", "d")}


def test_a_ring_is_broken_at_one_cav_only():
    assert passed(("a", "g", "h", "b", "k"), cavs={"a", "b"}) == {"g": "a", "h": "a"}
    assert passed(("a", "b", "h"), cavs={"a", "b"}) == {"h": "b"}
    assert passed(("g", "a", "h"), cavs={"a"}) == {"h": "a", "g": "a"}
