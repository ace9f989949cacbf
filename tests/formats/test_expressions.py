import json
import math
import random

import pytest

import dcopbench

VALUES = (-2, 0, 1, 3)


@pytest.fixture
def pydcop(tmp_path):
    def write(*functions):
        document = {
            "objective": "min",
            "domains": {"d": {"values": VALUES}},
            "variables": {"x": {"domain": "d"}, "y": {"domain": "d"}},
            "constraints": {
                f"c{i}": {"type": "intention", "function": f} for i, f in enumerate(functions)
            },
        }
        (tmp_path / "p.yaml").write_text(json.dumps(document))
        return tmp_path / "p.yaml"

    return write


def random_expression(rng, depth):
    """An expression as text, and as a Python function of x and y that is built beside it."""
    if not depth:
        leaves = {"x": lambda x, y: x, "y": lambda x, y: y, "0.1": lambda x, y: 0.1}
        return rng.choice([*leaves.items(), ("2", lambda x, y: 2)])
    forms = {
        "({} + {} - {})": lambda a, b, c: a + b - c,
        "({} * {} / (1 + abs({})))": lambda a, b, c: a * b / (1 + abs(c)),
        "({} // 2 + {} % 3 + {} ** 2)": lambda a, b, c: a // 2 + b % 3 + c**2,
        "({} if {} else --{})": lambda a, b, c: a if b else c,
        "({} < {} <= {})": lambda a, b, c: a < b <= c,
        "({} and {} or not {})": lambda a, b, c: (a and b) or not c,
        "({} not in [{}, {}])": lambda a, b, c: a not in [b, c],
        "round(min({}, {}) / 2 + int({}))": lambda a, b, c: round(min(a, b) / 2 + int(c)),
        "sum(({}, max([{}, 1]), float({})))": lambda a, b, c: a + max(b, 1) + float(c),
    }
    form, meaning = rng.choice(list(forms.items()))
    texts, parts = zip(*(random_expression(rng, rng.randrange(depth)) for _ in "abc"), strict=True)
    return form.format(*texts), lambda x, y: meaning(*(part(x, y) for part in parts))


def test_the_subset_computes_exactly_what_python_does(pydcop):
    rng = random.Random(0)
    texts, meanings = zip(*(random_expression(rng, 3) for _ in range(400)), strict=True)
    constraints = dcopbench.load(pydcop(*texts)).constraints
    for text, meaning, constraint in zip(texts, meanings, constraints, strict=True):
        for at in [(i, j) for i in range(4) for j in range(4)]:
            found = constraint.table[tuple(at[v] for v in constraint.scope)]
            assert found == meaning(*(VALUES[i] for i in at)), text


@pytest.mark.parametrize(
    ("function", "table"),
    [
        (2.5, 2.5),
        ("6 / x if x else float('inf')", [-3, math.inf, 6, 2]),
        ("x != 0 and 6 / x > 2", [0, 0, 1, 0]),
        ("len('ab') * pow(x, 2)", [8, 0, 2, 18]),
        ("if x < 0:\n  return 1\nelif x:\n  y = 5\nelse:\n  y = 7\nreturn y", [1, 7, 5, 5]),
    ],
)
def test_constants_guards_and_bodies(pydcop, function, table):
    assert dcopbench.load(pydcop(function)).constraints[0].table.tolist() == table


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        ("x.real", "an attribute"),
        ("[1, 2][x]", "a subscript"),
        ("print(x)", "a call other than"),
        ("round(x, ndigits=1)", "a call other than"),
        ("(lambda: 1)", "a lambda"),
        ("sum(v for v in [x])", "a comprehension"),
        ("import math\nreturn x", "an import"),
        ("while x:\n  x += 1\nreturn x", "a loop"),
        ("f'{x}'", "outside the supported part"),
        ("x^2", "XOR"),
        ("x +", "not valid"),
        ("z + 1", "unknown variable 'z'"),
        ("1 / x", "division by zero, at x = 0"),
        ("'a' * x", "arithmetic needs numbers"),
        ("x ** 0.5", "not a real number"),
        ("'a'", "not a number"),
        ("float('nan')", "not a number"),
        ("2 ** 53 + 1", "would round"),
        ("if x:\n  return 1", "without a `return`, at x = 0"),
        ("a += 1\nreturn a", "before it is assigned"),
        ("9 ** 9 ** 9", "limit of 1024 bits"),
        ("a = 9\n" + "a = a * a\n" * 40 + "return a", "limit of 1024 bits"),
        ("round(x, -10 ** 9)", "over the limit"),
        ("a = [1]\na = [a, a]\nreturn a == a", "written out"),
        ("-" * 150 + "x", "nesting"),
        ("-" * 15_000 + "x", "nesting"),
        ("(" * 5000 + "x" + ")" * 5000, "nesting"),
        ("x" + "+1" * 9000, "nesting"),
        ("x" + " " * 20_000, "limit of 20,000 characters"),
    ],
    ids=lambda text: text[:20],
)
def test_all_else_is_refused(pydcop, refusal, function, cause):
    message = refusal(pydcop(function))
    assert "constraint 'c0'" in message and cause in message


@pytest.mark.parametrize(
    ("functional", "table"),
    [
        ("div(mul(A,7),-2)", [3, 0, -3, -14]),
        ("mod(sub(A,3),3)", [-1, 0, -2, 1]),
        ("add(neg(A),pow(A,2))", [2, 0, 0, 12]),
        ("min(max(A,0),2)", [0, 0, 1, 2]),
        ("and(ne(A,0),ge(div(4,A),4))", [0, 0, 1, 0]),
        ("or(lt(A,0),not(le(A,1)))", [1, 0, 0, 1]),
        ("xor(gt(A,0),iff(eq(A,4),false))", [1, 1, 0, 1]),
    ],
)
def test_xcsp_operators(edited, functional, table):
    problem = dcopbench.load(edited("slots.xml", "if(eq(A,0), 9, div(A,2))", functional))
    assert problem.constraints[3].table.tolist() == table
