from tools.surface import broken, current, recorded


def test_every_recorded_public_name_is_kept_and_every_new_one_is_recorded():
    now = current()
    assert broken(recorded(), now) == []
    assert now == recorded(), "Run python -m tools.surface"


def test_a_list_may_grow_only_at_its_end():
    before = {"grown": ["a"], "inserted": ["a"], "now required": ["[a]"], "gone": []}
    after = {"grown": ["a", "[b]"], "inserted": ["b", "a"], "now required": ["a"], "new": []}
    assert broken(before, after) == ["inserted", "now required", "gone"]
