"""Tests that an edited rule never reuses stored runs, and that an unedited one always does."""

import linecache
import sys
from pathlib import Path

import pytest

from spatial_pgg import sweep
from spatial_pgg.custom.description import CustomModel
from spatial_pgg.custom.loading import load_model
from spatial_pgg.ownership.source import digest

HEAD = """
import dataclasses, enum, functools, math, random, re, threading, types, typing
import numpy as np
import pandas as pd
from spatial_pgg import Player, PublicGoodsModel
"""
TAIL = """
class Model(PublicGoodsModel):
    player_class = Own
"""


def paying(expression, before=""):
    return f"{before}\nclass Own(Player):\n    def payoff(self):\n        return {expression}\n"


# Each case contains an X, which the test replaces with 1 and then with 2.
RULES = {
    "literal": paying("X"),
    "global": paying("FINE", "FINE = X"),
    "global in a comprehension": paying("sum(FINE for _ in self.neighbors)", "FINE = X"),
    "dictionary": paying("FINES['a'][0]", "FINES = {'a': [X], 'b': {'c', 'd'}}"),
    "array": paying("FINES[5000]", "FINES = np.zeros(9999); FINES[5000] = X"),
    "data frame": paying("FINES.a[0]", "FINES = pd.DataFrame({'a': [1 + X * 1e-14]})"),
    "helper": paying("fine()", "def fine(): return X"),
    "helper's global": paying("fine(3)", "A = X\ndef fine(n): return fine(n - 1) if n else A"),
    "cached helper": paying("fine()", "@functools.cache\ndef fine(): return X"),
    "partial": paying("fine()", "fine = functools.partial(abs, X)"),
    "library function": paying("curve(1)", "curve = [math.sin, math.cos][X - 1]"),
    "NumPy function": paying("curve(1)", "curve = [np.sin, np.cos][X - 1]"),
    "lambda on a shared line": paying("f()", "f = [lambda: 5, lambda: 6][X - 1]"),
    "closure": paying("f()", "def make(a): return lambda: a\nf = make(X)"),
    "object": paying("c.a", "@dataclasses.dataclass\nclass C:\n    a: int\nc = C(X)"),
    "named tuple": paying("c.a", "class C(typing.NamedTuple):\n    a: int\nc = C(X)"),
    "namespace": paying("c.a", "c = types.SimpleNamespace(a=X, lock=threading.Lock())"),
    "enumeration": paying("E.A.value", "class E(enum.Enum):\n    A = X"),
    "regular expression": paying("len(P.pattern)", "P = re.compile('a' * X)"),
    "default": "class Own(Player):\n    def payoff(self, a=X): return a",
    "computed default": "A = X\nclass Own(Player):\n    def payoff(self, *, a=A): return a",
    "class constant": "class Own(Player):\n    FINES = (X, 0)",
    "property": "class Own(Player):\n    @property\n    def w_r(self): return X / 4",
    "static method": "class Own(Player):\n    @staticmethod\n    def a(): return X",
    "constructor": "class Own(Player):\n    def __init__(s, m): super().__init__(m); s.a = X",
    "mixin": "class A:\n    def payoff(self): return X\nclass Own(A, Player): pass",
    "decorator": paying(
        "f()",
        "def add(n):\n    return lambda f: functools.wraps(f)(lambda: f() + n)\n"
        "@add(X)\ndef f(): return 0",
    ),
}


def parts_of(rule, head=HEAD):
    Path("rule.py").write_text(head + rule + TAIL)
    return CustomModel(load_model("rule.py")).parts


@pytest.mark.parametrize("kind", RULES)
def test_an_edit_is_seen_and_nothing_else(kind):
    first, second = (RULES[kind].replace("X", digit) for digit in "12")
    assert parts_of(first) == parts_of(first, HEAD + "\n# a comment\nUNUSED = 7\n")
    assert parts_of(first) != parts_of(second)


@pytest.mark.parametrize(
    "rule",
    [
        paying("sibling.fine()", "import sibling"),
        paying("fine()", "from sibling import fine"),
        "class Own(Player):\n    def payoff(self):\n        import sibling\n        return 1",
    ],
)
def test_an_edit_in_a_helpers_file_is_seen(rule, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    seen = []
    for fine in (1, 1, 2):
        Path("sibling.py").write_text(f"def fine():\n    return {fine}\n")
        linecache.clearcache()
        sys.path_importer_cache.clear()
        seen.append(parts_of(rule))
        del sys.modules["sibling"]
    assert seen[0] == seen[1] != seen[2]


def test_comments_layout_and_a_generators_state_are_no_edit():
    plain = paying("R.random() + 1", "R = random.Random()")
    dressed = plain.replace("(self):", '(self) -> float:  # why\n        """What."""')
    assert parts_of(plain) == parts_of(dressed.replace("+ 1", "+ (\n1)"))


def test_the_code_that_runs_counts_and_not_a_file_that_was_saved_since():
    names = {"__name__": "student"}
    Path("late.py").write_text(HEAD + paying("2") + TAIL)
    exec(compile(HEAD + paying("1") + TAIL, str(Path("late.py").absolute()), "exec"), names)
    running = CustomModel(names["Model"]).parts
    assert running != CustomModel(load_model("late.py")).parts


def test_the_hash_is_the_same_on_every_python():
    """CI runs this on two versions, whose bytecode, syntax trees and class members differ."""
    rules = [rule.replace("X", "1") for rule in RULES.values()]
    rules.append(paying("len(f'{self.pos!r:>{9}}{1}é') + sum([n.pos[0] for n in self.neighbors])"))
    assert digest([parts_of(rule) for rule in rules]) == "5d6696b71184"


def test_a_folder_resumes_until_the_rule_is_edited():
    def into_folder(fine, runs):
        Path("rule.py").write_text(HEAD + RULES["global"].replace("X", fine) + TAIL)
        return sweep(model=load_model("rule.py"), size=3, r=4, runs=runs, out="out", progress=False)

    into_folder("0", 3)
    into_folder("0", 4)
    with pytest.raises(ValueError, match=r"before a change to Own\.payoff or to something that it"):
        into_folder("3", 4)
