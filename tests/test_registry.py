import sys

import pytest

from assr_rig.registry import Registry


def test_parts_are_found_in_modules_at_any_depth_on_first_use(tmp_path, monkeypatch):
    deep = tmp_path / "toy_parts" / "deep"
    deep.mkdir(parents=True)
    (deep / "__init__.py").write_text("")
    (deep.parent / "__init__.py").write_text("")
    (deep.parent / "first.py").write_text("from toy_registry import PARTS\nPARTS.add('z', 1)")
    (deep / "second.py").write_text("from toy_registry import PARTS\nPARTS.add('a', 2)")
    (tmp_path / "toy_registry.py").write_text(
        "from assr_rig.registry import Registry\nPARTS = Registry('part', 'toy_parts')"
    )
    monkeypatch.syspath_prepend(tmp_path)
    from toy_registry import PARTS

    assert "toy_parts" not in sys.modules
    assert (PARTS.names(), PARTS.parts(), PARTS["z"]) == (["a", "z"], [2, 1], 1)


def test_a_name_cannot_be_taken_twice():
    registry = Registry("paradigm")
    registry.add("steady", 1)
    with pytest.raises(ValueError, match="already a paradigm named 'steady'"):
        registry.add("steady", 2)
    assert registry["steady"] == 1
