"""The comparison of large terms never calls different terms equal, and finds those that are."""

import random
from itertools import product

from dat_compiler.logic import terms as t
from dat_compiler.logic.comparison import Comparison, all_terms
from dat_compiler.logic.solver import value_in

A = t.unknown("a", 7)
B = t.unknown("b", 7)
WIDE = t.unknown("wide", 2**64 - 1)


def comparison_of(ours, theirs):
    return Comparison(all_terms([ours]) & all_terms([theirs]))


def scrambled(value):
    """Put a value under more wide arithmetic than a solver could see through."""
    for _ in range(20):
        value = (value * WIDE + 1) % (WIDE // 3 + 1)
    return value


def test_a_small_difference_in_form_is_settled_where_it_lies():
    ours = scrambled((A + B) % 8)
    theirs = scrambled(t.ite(t.lt(A + B, 8), A + B, A + B - 8))
    assert ours is not theirs
    assert comparison_of(ours, theirs).equal(ours, theirs)


def test_a_difference_at_one_value_is_not_missed():
    ours = scrambled(t.ite(t.eq(WIDE, 2**60 + 1), 0, A))
    theirs = scrambled(A)
    assert not comparison_of(ours, theirs).equal(ours, theirs)


def test_what_holds_under_a_guard_is_not_taken_to_hold_everywhere():
    lesser = t.ite(t.lt(A, B), A, B)
    comparison = comparison_of(lesser, A)
    assert comparison.equal(lesser, A, t.lt(A, B))
    assert not comparison.equal(lesser, A)
    assert not comparison.equal(lesser + 1, A + 1)


def test_a_wide_remainder_is_known_only_to_be_below_its_divisor():
    assert Comparison().never(t.lt(A, WIDE % (A + 1)))
    assert not Comparison().never(t.eq(A, WIDE % (A + 1)))


def random_term(dice, depth):
    if depth == 0:
        return dice.choice([A, B, dice.randrange(4)])
    operation = dice.choice([t.add, t.sub, t.mul, t.mod, t.bit_and, t.xor, t.lt, t.eq])
    return operation(random_term(dice, depth - 1), random_term(dice, dice.randrange(depth)))


def test_terms_that_are_called_equal_are_equal_in_every_case():
    dice = random.Random(0)
    terms = [random_term(dice, 3) % 2 for _ in range(30)]
    cases = [{A: a, B: b} for a, b in product(range(8), repeat=2)]
    tables = [[value_in(case, term) for case in cases] for term in terms]
    found = 0
    for (ours, table), (theirs, other) in product(zip(terms, tables, strict=True), repeat=2):
        if not t.is_(ours, theirs) and comparison_of(ours, theirs).equal(ours, theirs):
            assert table == other
            found += 1
    assert found
