"""Settles questions about large terms by looking only at the parts that matter.

Two programs that do the same thing in almost the same way leave terms that differ in a few places.
A solver that is given the whole terms drowns in the products and quotients that they share. So the
terms are compared from the top down: equal operations on equal operands are equal, and the solver
is asked only where that fails. Each pair that is shown equal counts as one term from then on.

The solver sees an outline of each question, in which the terms that lie far from its top are
replaced by unknowns of the same range. That can only add solutions, so what is impossible for the
outline is impossible. The converse does not hold, and False here always means "not shown".
"""

from collections.abc import Collection, Iterable, Sequence

from . import terms as t
from .cases import OPERATIONS
from .solver import UndecidedError, witness
from .terms import Term, Value

Pair = tuple[Value, Value]

_SIZES = (12, 60, 400)  # the terms that an outline keeps of each truth, at each try
_MOST_CONDITIONS = 12  # of a path, that an outline keeps
_SHARED_DEPTHS = (0, 2)  # how far an outline of two terms looks into what they share, at each try
_MOST_UNSHARED = 600  # terms in an outline of two terms
_MOST_WORK = 2_000_000  # of z3's steps for one outline
_MOST_FAILURES = 200  # of pairs that the solver could not show equal
_COSTLY = 2**34  # products and quotients of numbers from here on are left out of outlines
_COMMUTATIVE = ("add", "mul", "and", "or", "xor", "eq")


def all_terms(values: Iterable[Value]) -> set[Term]:
    """Return the terms that these values are made of."""
    found: set[Term] = set()
    waiting = list(values)
    while waiting:
        each = waiting.pop()
        if isinstance(each, Term) and each not in found:
            found.add(each)
            waiting += each.args
    return found


def _last_conditions(path: Value) -> list[Value]:
    """List the truths that were last joined to a path's guard with "and"."""
    found: list[Value] = []
    waiting = [path]
    for each in waiting:
        is_joint = isinstance(each, Term) and each.op == "and"
        if isinstance(each, Term) and is_joint and set(map(t.bounds, each.args)) == {(0, 1)}:
            waiting += [part for part in each.args if part not in waiting]
        elif len(found) < _MOST_CONDITIONS:
            found.append(each)
        else:
            break
    return found


def _is_costly(term: Term) -> bool:
    """Tell whether a term is a product, quotient or remainder that the solver would be slow at."""
    if term.op not in ("mul", "div", "mod"):
        return False
    factor = term.args[1]
    is_shift = isinstance(factor, int) and factor.bit_count() == 1
    return not is_shift and max(t.bounds(each)[1] for each in (term, *term.args)) >= _COSTLY


def _cut(term: Term) -> Value:
    return t.unknown(f"cut {term.serial}", term.high, term.low)


def _sketch(term: Term, operands: list[Value]) -> Value:
    """Rebuild a term. Of a costly one, we keep only that a remainder is below its divisor."""
    if not _is_costly(term):
        return t.rebuilt(term, tuple(operands))
    if term.op != "mod":
        return _cut(term)
    return t.ite(t.lt(_cut(term), operands[1]), _cut(term), 0)


def _operand_pairs(ours: Value, theirs: Value) -> list[Pair]:
    """Pair the operands of two terms of one operation. Other values have no pairs."""
    if isinstance(ours, int) or isinstance(theirs, int):
        return []
    if (ours.op, ours.data) != (theirs.op, theirs.data):
        return []
    pairs = list(zip(ours.args, theirs.args, strict=True))
    crossed = list(zip(ours.args, reversed(theirs.args), strict=True))
    return crossed if ours.op in _COMMUTATIVE and any(a is b for a, b in crossed) else pairs


class Comparison:
    """Questions about our terms and theirs. `shared` are the terms that both sides have."""

    def __init__(self, shared: Collection[Term] = ()) -> None:
        self._shared = set(shared)
        self._twins: dict[Term, Value] = {}  # for a term of ours, one of theirs that equals it
        self._verdicts: dict[Pair, bool] = {}
        self._impossible: dict[Value, bool] = {}
        self._failures = 0

    def _twin(self, value: Value) -> Value:
        return self._twins.get(value, value) if isinstance(value, Term) else value

    def _operands(self, term: Term) -> list[Term]:
        """List the operands that an outline may look into."""
        operands = term.args if term.op in OPERATIONS else ()
        if _is_costly(term):
            operands = term.args[1:] if term.op == "mod" else ()
        return [each for each in map(self._twin, operands) if isinstance(each, Term)]

    def _outline(self, roots: Sequence[Value], kept: Collection[Term]) -> list[Value]:
        """Rebuild the roots, with an unknown in the place of each term that is not kept."""
        made: dict[Value, Value] = {}
        waiting = [each for each in roots if isinstance(each, Term)]
        opened = set()
        while waiting:
            term = waiting.pop()
            if term in made:
                continue
            missing = [each for each in self._operands(term) if each not in made]
            if term not in kept or term.op not in OPERATIONS or (missing and term in opened):
                made[term] = _cut(term)
            elif missing:
                opened.add(term)
                waiting += [term, *missing]
            else:
                made[term] = _sketch(term, [made.get(x, x) for x in map(self._twin, term.args)])
        return [made.get(root, root) for root in roots]

    def _nearest(self, root: Value, size: int) -> list[Term]:
        """List so many of the terms that lie nearest to the top of a value."""
        near = [root] if isinstance(root, Term) else []
        seen = set(near)
        for term in near:
            if len(near) >= size:
                break
            more = [each for each in dict.fromkeys(self._operands(term)) if each not in seen]
            near += more
            seen.update(more)
        return near

    def _has_no_solution(self, outline: Value) -> bool:
        if outline not in self._impossible:
            try:
                self._impossible[outline] = witness(outline, _MOST_WORK) is None
            except UndecidedError:
                self._impossible[outline] = False
        return self._impossible[outline]

    def never(self, truth: Value, guard: Value = 1) -> bool:
        """Try to show that a truth holds nowhere that the guard does."""
        if t.is_(t.bit_and(guard, truth), 0):
            return True
        roots = [self._twin(each) for each in _last_conditions(t.bit_and(guard, truth))]
        for size in _SIZES:
            kept = {term for root in roots for term in self._nearest(root, size)}
            if self._has_no_solution(t.every(self._outline(roots, kept))):
                return True
        return False

    def _difference(self, pair: Pair, shared_depth: int) -> set[Term] | None:
        """Find the terms of a pair down to what both sides share, unless they are too many."""
        kept: set[Term] = set()
        level = {each for each in pair if isinstance(each, Term)}
        edge: set[Term] = set()
        while level:
            edge |= level & self._shared
            kept |= level - self._shared
            if len(kept) > _MOST_UNSHARED:
                return None
            level = {x for term in level - self._shared for x in self._operands(term)} - kept
        for _ in range(shared_depth):
            kept |= edge
            edge = {each for term in edge for each in self._operands(term)}
        return kept

    def _solver_finds_equal(self, pair: Pair) -> bool:
        if t.is_(t.eq(*pair), 0) or self._failures > _MOST_FAILURES:
            return False
        for depth in _SHARED_DEPTHS:
            kept = self._difference(pair, depth)
            if kept is not None and self._has_no_solution(t.ne(*self._outline(pair, kept))):
                return True
        self._failures += 1
        return False

    def _is_known(self, pair: Pair) -> bool:
        return t.is_(self._twin(pair[0]), pair[1]) or t.is_(*pair) or pair in self._verdicts

    def _verdict(self, pair: Pair) -> bool:
        return t.is_(self._twin(pair[0]), pair[1]) or t.is_(*pair) or self._verdicts[pair]

    def _always_equal(self, ours: Value, theirs: Value) -> bool:
        waiting = [(ours, theirs)]
        while waiting:
            pair = waiting[-1]
            if self._is_known(pair):
                waiting.pop()
                continue
            operands = _operand_pairs(*pair)
            if missing := [each for each in operands if not self._is_known(each)]:
                waiting += missing
                continue
            is_congruent = bool(operands) and all(map(self._verdict, operands))
            self._verdicts[pair] = is_congruent or self._solver_finds_equal(pair)
            if self._verdicts[pair] and isinstance(pair[0], Term) and pair[0] not in self._shared:
                self._twins.setdefault(pair[0], pair[1])
                self._shared |= {pair[1]} if isinstance(pair[1], Term) else set()
        return self._verdict((ours, theirs))

    def equal(self, ours: Value, theirs: Value, guard: Value = 1) -> bool:
        """Try to show that two values are equal wherever the guard holds."""
        return self._always_equal(ours, theirs) or self.never(t.ne(ours, theirs), guard)
