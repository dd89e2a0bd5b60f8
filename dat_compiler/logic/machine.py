"""Runs code on terms, down both sides of each branch at once, and logs what it does to memory.

The machine has no instructions of its own. An interpreter, of the tree or of the C, calls it for
each branch, jump and access. It never follows one path at a time, since paths multiply. Instead it
keeps one state for all of them: `guard` is the truth that the running code is reached, and `store`
holds each variable as a term. At a branch each side runs on a copy of the store, under a stronger
guard, and the copies are joined with an if-then-else on each variable that differs. A jump such as
`return` sets its paths aside, and they are joined back where the jump leads. Each access to memory
and each fault is logged with the guard under which it happens.

Equal terms are one object, so a tree and C that do the same things in the same way leave the very
same log. The solver is then needed only where the logs differ.
"""

from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import Any, NamedTuple

from . import terms as t
from .terms import Term, Value

Contents = Callable[[Value], Value]  # what an address holds before the run
Store = dict[Hashable, Any]  # values, and tuples of them

_ANY_RESULT = (2**15 - 1, -(2**15))  # the greatest and least that a hook may return


class Access(NamedTuple):
    """One read or write in a log. It takes place where `happens` is true."""

    happens: Value
    address: Value
    data: tuple[Value, ...] = ()  # what a write or a program stores; an erase has none


class MaybeSet(NamedTuple):
    """The value of a variable that only some paths have set. It is set where `given` is true."""

    value: Any
    given: Value


UNSET = MaybeSet(0, 0)


class Suspended(NamedTuple):
    """Paths that have been set aside, with their variables."""

    guard: Value
    store: Store


class _Side(NamedTuple):
    """Where one side of a branch has ended."""

    result: Any
    guard: Value
    store: Store
    narrowed: dict[Term, Value]
    is_whole: bool  # no path has jumped out of it


class UnsupportedError(Exception):
    """The code does something that has no model here.

    `construct` names it, and `location` is its file and line, where those are known.
    """

    def __init__(self, construct: str, location: str | None = None) -> None:
        super().__init__(construct)
        self.construct = construct
        self.location = location

    def __str__(self) -> str:
        return f"{self.construct} at {self.location}" if self.location else self.construct


def fixed(size: Value) -> int:
    """Return a size as a number, or refuse it if it depends on an unknown."""
    if isinstance(size, Term):
        raise UnsupportedError("a loop or a transfer whose size is not fixed")
    return size


def either(condition: Value, yes: Any, no: Any) -> Any:
    """Join two values of a variable: `yes` where the condition holds, and `no` elsewhere."""
    if yes is no or isinstance(condition, int):
        return no if t.is_(condition, 0) else yes
    if isinstance(yes, MaybeSet) or isinstance(no, MaybeSet):
        a, b = (each if isinstance(each, MaybeSet) else MaybeSet(each, 1) for each in (yes, no))
        value = b.value if a is UNSET else a.value if b is UNSET else either(condition, a[0], b[0])
        return MaybeSet(value, t.ite(condition, a.given, b.given))
    if isinstance(yes, int | Term) and isinstance(no, int | Term):
        return t.ite(condition, yes, no)
    if type(yes) is type(no) is tuple:
        return tuple([either(condition, a, b) for a, b in zip(yes, no, strict=True)])
    if type(yes) is type(no) and hasattr(yes, "either"):
        return yes.either(condition, no)
    raise UnsupportedError("a choice between values of different kinds")


def is_hook_result(value: Value) -> bool:
    """Tell whether a value is what a hook has returned, on some path at least."""
    waiting = [value]
    seen = set()
    while waiting:
        each = waiting.pop()
        if isinstance(each, Term) and each not in seen and (each.high, each.low) == _ANY_RESULT:
            if each.op == "load":
                return True
            seen.add(each)
            waiting += each.args
    return False


def _arrays(paths: Suspended) -> Store:
    return {k: v for k, v in paths.store.items() if type(v) is tuple and len(v) > 1}


class Machine:
    """The state of all paths through some code, and the logs of what they have done.

    With `hooks_fail`, each call of a hook may return anything. Otherwise each returns 0.
    """

    def __init__(self, contents: Contents, hooks_fail: bool = False) -> None:
        self.contents = contents
        self.hooks_fail = hooks_fail
        self.guard: Value = 1
        self.store: Store = {"reads": 0, "writes": 0}
        self.narrowed: dict[Term, Value] = {}  # by the conditions of the branches now open
        self.reads: list[Access] = []
        self.writes: list[Access] = []
        self.faults: list[tuple[Value, str]] = []

    @property
    def running(self) -> bool:
        """Whether any path may reach the code that is now being run."""
        return not t.is_(self.guard, 0)

    def fault(self, condition: Value, what: str) -> None:
        """Log that the present paths do something wrong where the condition holds."""
        if not t.is_(happens := t.bit_and(self.guard, condition), 0):
            self.faults.append((happens, what))

    def known(self, value: Any) -> Any:
        """Return a value in the narrower range that the open branches imply for it."""
        while type(value) is Term and value in self.narrowed:
            value = self.narrowed[value]
        return value

    def _settled(self, value: Any) -> Any:
        if type(value) is tuple and len(value) == 1:  # a variable of the C
            return value if (known := self.known(value[0])) is value[0] else (known,)
        return self.known(value)

    def assume(self, condition: Value, holds: bool) -> None:
        """Note what a branch's condition implies about the range of the term that it tests."""
        if isinstance(condition, int):
            return
        op = condition.op
        args = condition.args
        self.narrowed[condition] = int(holds)
        if op == "xor" and t.is_(args[1], 1):
            self.assume(args[0], not holds)
        elif (
            op in ("eq", "lt") and isinstance(a := args[0], Term) and isinstance(b := args[1], int)
        ):
            if op == "lt":
                low, high = (a.low, b - 1) if holds else (b, a.high)
            else:
                low, high = (b, b) if holds else (a.low + (a.low == b), a.high - (a.high == b))
            if (narrow := t.clamp(a, low, high)) is not a:
                self.narrowed[a] = narrow

    @contextmanager
    def narrowing(self) -> Iterator[None]:
        """Forget afterwards what is assumed inside."""
        before = self.narrowed
        self.narrowed = dict(before)
        yield
        self.narrowed = before

    @contextmanager
    def nowhere(self) -> Iterator[None]:
        """Run what is inside on no path, so that it leaves no trace."""
        before = self.guard, self.store, self.reads, self.writes
        self.guard = 0
        self.store = dict(self.store)
        self.reads = []
        self.writes = []
        yield
        self.guard, self.store, self.reads, self.writes = before

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Run what is inside on the present paths, and then take back all that it did."""
        before = self.guard, self.store, self.narrowed
        logs = self.reads, self.writes, self.faults
        self.store = dict(self.store)
        self.narrowed = dict(self.narrowed)
        self.reads = list(self.reads)
        self.writes = list(self.writes)
        self.faults = list(self.faults)
        try:
            yield
        finally:
            self.guard, self.store, self.narrowed = before
            self.reads, self.writes, self.faults = logs

    def branch(
        self, condition: Value, yes: Callable[[], Any], no: Callable[[], Any], narrow: bool = True
    ) -> Any:
        """Run both sides and join them. The result is that of the side that applies."""
        if isinstance(condition, int) or not self.running:
            return no() if t.is_(condition, 0) else yes()
        guard = self.guard
        store = self.store
        narrowed = self.narrowed
        sides = []
        for holds, run in (True, yes), (False, no):
            entry = t.bit_and(guard, condition if holds else t.negation(condition))
            self.guard = entry
            self.store = dict(store)
            self.narrowed = dict(narrowed)
            if narrow:
                self.assume(condition, holds)
            result = run() if self.running else None
            is_whole = t.is_(self.guard, entry)
            sides.append(_Side(result, self.guard, self.store, self.narrowed, is_whole))
        first, second = sides
        if t.is_(first.guard, 0) or t.is_(second.guard, 0):
            # Only one side goes on, so what it knows about its variables stays true.
            survivor = second if t.is_(first.guard, 0) else first
            result = survivor.result
            self.guard = survivor.guard
            self.narrowed = survivor.narrowed
            self.store = {key: self._settled(value) for key, value in survivor.store.items()}
        else:
            self.store = self._joined(condition, first.store, second.store)
            is_whole = first.is_whole and second.is_whole
            self.guard = guard if is_whole else t.bit_or(first.guard, second.guard)
            result = either(condition, first.result, second.result)
        self.narrowed = narrowed
        return result

    def _joined(self, condition: Value, yes: Store, no: Store) -> Store:
        both = {k: either(condition, v, no[k]) for k, v in yes.items() if no.get(k, v) is not v}
        return yes | no | both

    def suspend(self, condition: Value = 1) -> Suspended:
        """Set aside the paths where `condition` holds, as a return or a break does."""
        paths = Suspended(t.bit_and(self.guard, condition), dict(self.store))
        self.guard = t.bit_and(self.guard, t.negation(condition))
        return paths

    def cases(self, selector: Value, keys: Collection[int | None]) -> dict[int | None, Suspended]:
        """Set all paths aside, under the key that the selector equals, or else under None."""
        low, high = t.bounds(selector)
        guard, store = self.suspend()
        found: dict[int | None, Suspended] = {}
        possible = [
            key
            for key in ([low] if low == high else keys)
            if key is not None and key in keys and low <= key <= high
        ]
        holders = [
            k for k, v in store.items() if low < high and (v is selector or v == (selector,))
        ]
        for key in possible:
            known = {k: (key,) if type(store[k]) is tuple else key for k in holders}
            found[key] = Suspended(t.bit_and(guard, t.eq(selector, key)), store | known)
        if len(possible) <= high - low:
            unlisted = t.every(t.ne(selector, key) for key in sorted(possible))
            found[None] = Suspended(t.bit_and(guard, unlisted), store)
        return found

    def resume(self, suspended: list[Suspended]) -> None:
        """Join paths that were set aside to those that are running.

        Neighbours that share their arrays, as the exits of a scan do, join those only once.
        """
        live = (each for each in reversed(suspended) if not t.is_(each.guard, 0))
        for arrays, neighbours in groupby(live, _arrays):
            others = {k: self.store[k] for k in arrays if k in self.store and self.running}
            self.store |= arrays
            guards = []
            for guard, store in neighbours:
                self.store = self._joined(guard, store, self.store) if self.running else dict(store)
                self.guard = t.bit_or(guard, self.guard)
                guards.append(guard)
            if others:
                self.store |= self._joined(t.some(guards), arrays, others)

    def hook(self) -> Value:
        """Return the result of the hook that has just been called."""
        calls = t.add(self.store["reads"], self.store["writes"])
        return t.load("hook", calls, *_ANY_RESULT) if self.hooks_fail else 0

    def holds(self, address: Value) -> Value:
        """Return what the address holds after the writes so far."""
        value = self.contents(address)
        for happens, written, (new,) in () if t.is_(self.store["writes"], 0) else self.writes:
            value = t.ite(t.bit_and(happens, t.eq(address, written)), new, value)
        return value

    def read(self, address: Value) -> Value:
        """Log a read, and return what the address holds."""
        self.reads.append(Access(self.guard, address, (self.store["writes"],)))
        self.store["reads"] = t.add(self.store["reads"], 1)
        return self.holds(address)

    def write(self, address: Value, *data: Value) -> None:
        """Log a write of this data."""
        self.writes.append(Access(self.guard, address, data))
        self.store["writes"] = t.add(self.store["writes"], 1)

    def fetch(self, address: Value, size: int) -> tuple[Value, list[Value]]:
        """Log a read of flash, and return the hook's result and the bytes.

        The same read gives the same answer until the next write, which may change every byte.
        """
        self.reads.append(Access(self.guard, address, (size,)))
        first = t.add(t.mul(self.store["writes"], 2**32), address)
        result = t.load(f"result of {size}", first, *_ANY_RESULT)
        return result, [t.load("flash", t.add(first, i), 255) for i in range(size)]

    def alter(self, address: Value, *data: Value) -> Value:
        """Program or erase flash, and give the hook's result."""
        self.write(address, *data)
        return self.hook()
