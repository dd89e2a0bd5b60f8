"""The prover's own parts, against Python's integers."""

import os
import random
import sys
from itertools import product

import pytest
from support import sh

from dat_compiler.logic import smt, solver
from dat_compiler.logic import terms as t
from dat_compiler.logic.machine import Machine

OPERATIONS = [t.add, t.sub, t.mul, t.div, t.mod, t.bit_and, t.bit_or, t.xor, t.eq, t.lt, t.shr]
OPERATIONS += [lambda a, b: t.shl(a, t.bit_and(b, 3)), lambda a, b: t.clamp(a, -3, 9)]
OPERATIONS += [lambda a, b: t.ite(t.lt(a, b), a, 5), lambda a, b: t.pick((4, 0, a, 7), b)]


def formula(dice, depth):
    if depth == 0:
        leaf = dice.choice([0, 1, 2, None])
        value = dice.choice([0, 1, 2, 3, 4, 7, 8, 12, -1, -6])
        return lambda values: value if leaf is None else values[leaf]
    operation, left, right = (
        dice.choice(OPERATIONS),
        formula(dice, depth - 1),
        formula(dice, dice.randrange(depth)),
    )
    return lambda values: operation(left(values), right(values))


def test_terms_and_the_solver_agree_with_integers():
    dice, unknowns = random.Random(0), [t.unknown("a", 6), t.unknown("b", 2, -3), t.unknown("c", 1)]
    cases, asked = list(product(range(7), range(-3, 3), range(2))), 0
    for _ in range(400):
        term = (made := formula(dice, 3))(unknowns)
        results = [made(case) for case in cases]
        assert results == [
            solver.value_in(dict(zip(unknowns, case, strict=True)), term) for case in cases
        ]
        assert t.bounds(term)[0] <= min(results) and max(results) <= t.bounds(term)[1]
        if isinstance(truth := t.eq(term, goal := dice.randint(*t.bounds(term))), t.Term):
            model = solver._by_z3(smt.question(solver.parts_of(truth)), solver._present_allowance())
            assert (model is not None) == (goal in results) == (solver.witness(truth) is not None)
            assert model is None or solver.value_in(model, term) == goal
            assert not (solver.rules_out(truth) and goal in results)
            asked += 1
    assert asked > 150


def test_one_address_has_one_value():
    i, j = t.unknown("i", 9), t.unknown("j", 9)
    differ = t.ne(t.load("m", i, 255), t.load("m", j, 255))
    assert solver.witness(differ) and solver.witness(t.bit_and(differ, t.eq(i, j))) is None


def test_running_out_of_work_is_no_answer():
    a, b = t.unknown("p", 2**31, 2), t.unknown("q", 2**31, 2)
    with pytest.raises(solver.UndecidedError, match="ran out"), solver.work_limit(0.001):
        solver.witness(t.eq(t.mul(a, b), 2**61 - 1))


def test_a_search_with_too_many_dead_ends_is_no_answer(monkeypatch):
    monkeypatch.setattr(solver, "CONFLICTS", 100)
    a, b = t.unknown("p", 2**31, 2), t.unknown("q", 2**31, 2)
    with pytest.raises(solver.UndecidedError, match="100 dead ends"), solver.work_limit():
        solver.witness(t.eq(t.mul(a, b), 2**61 - 1))


def work_for(product):
    a, b = t.unknown("p", 2**12, 2), t.unknown("q", 2**12, 2)
    with solver.work_limit():
        assert solver.witness(t.eq(t.mul(a, b), product)) is None
        return solver._present_allowance().used


def test_a_verdict_turns_on_the_same_step_whatever_came_before(monkeypatch):
    needed = work_for(1_000_003)
    work_for(999_983)
    assert work_for(1_000_003) == needed > 1000
    monkeypatch.setattr(solver, "WORK", needed * 9 // 10)
    with pytest.raises(solver.UndecidedError):
        work_for(1_000_003)


def test_the_questions_of_a_claim_share_its_work(monkeypatch):
    monkeypatch.setattr(solver, "WORK", work_for(1_000_003) * 3 // 2)
    product = t.mul(t.unknown("p", 2**12, 2), t.unknown("q", 2**12, 2))
    with solver.work_limit():
        assert solver.witness(t.eq(product, 1_000_003)) is None
        with pytest.raises(solver.UndecidedError):
            for prime in (999_983, 1_000_033, 1_000_037, 1_000_039):
                solver.witness(t.eq(product, prime))


@pytest.mark.long
def test_the_work_of_a_proof_is_the_same_under_any_hash_seed():
    script = """
import dat_compiler as dc
from dat_compiler.logic import solver
ask = solver._by_z3
def counted(question, allowance, most):
    model = ask(question, allowance, most)
    print(allowance.used)
    return model
solver._by_z3 = counted
assert dc.verify(dc.counter(3, 24, "gray"), "proof", storage="hooks")
assert dc.verify(dc.counter(None, 20, "ring"), "proof")
assert dc.verify(dc.counter(page=256, unit=4, programs=2), "proof")
"""
    first, second = (
        sh(sys.executable, "-c", script, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"
    )
    assert first == second and len(first.split()) > 5


def test_exits_that_share_an_array_join_it_once():
    """Or the proof of a scan would grow with the square of the flash's unit."""
    machine, way, exits = Machine(lambda address: 0), t.unknown("way", 200), []
    for i in range(200):
        machine.store |= {"array": tuple(range(i // 50, i // 50 + 64)), "exit": i}
        exits.append(machine.suspend(t.eq(way, i)))
    machine.store |= {"array": (99,) * 64, "exit": 200}
    machine.resume(exits)
    array, taken = machine.store["array"], machine.store["exit"]
    for i in (0, 49, 50, 199, 200):
        values = [solver.value_in({way: i}, each) for each in (taken, array[0], array[-1])]
        assert values == ([i, i // 50, i // 50 + 63] if i < 200 else [200, 99, 99])
    assert len({part for each in array for part in solver.parts_of(each)}) < 2000
