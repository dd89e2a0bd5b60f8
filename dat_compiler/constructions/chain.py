"""`chain`: every word of an odd alphabet, from one gate for each data cell.

A lap adds one to cell 0, then swaps in each later cell the letter 0 with the letter in the cell
before. docs/constructions.md proves that this is one cycle, and derives the positions.
"""

from collections.abc import Iterator
from itertools import accumulate

from ..basics.values import Word, to_digits
from ..design import Design, Finding, Parameters, Ranking, require
from ..parts.gates import Add, Gate, SwapZero
from ..parts.pointer import Lap, compose
from ..parts.program import Program
from .base import Plan, need_alphabet, need_cells, size_of, sized

choose = sized


def gates(cells: int) -> list[Gate]:
    return [Add(0), *(SwapZero(i, (i - 1,)) for i in range(1, cells))]


class ChainLap(Lap):
    """Part way through their period, the cells below have applied a cycle (0 1 ... c) to cell i.

    So cell i is digit i of the lap number, turned by that cycle; `_reach` finds c.
    """

    def __init__(self, alphabet: int, cells: int) -> None:
        self.alphabet, self.cells, self.length = alphabet, cells, alphabet**cells
        self.powers: list[int] = [alphabet**i for i in range(cells)]
        self.runs = list(accumulate(self.powers))  # 1 + m + ... + m^i
        self.period = 1 << cells.bit_length()
        # The products of (1 + X^-(m^j)), j = 1..i, modulo X^period - 1, as bit vectors.
        self.numerators = list(
            accumulate(self.powers[1:], lambda bits, p: bits ^ self._rotated(bits, -p), initial=1)
        )

    def _rotated(self, bits: int, places: int) -> int:
        bits <<= places & (self.period - 1)
        return (bits | bits >> self.period) & ((1 << self.period) - 1)

    def _coefficient(self, i: int, u: int) -> int:
        """Of X^u in the product of (1 + X^(m^j)) / (1 + X), j = 1..i, over GF(2)."""
        series = 1  # one period of 1 / (1 + X)^i
        for bit in range(self.period.bit_length() - 1):
            if not (i - 1) >> bit & 1:
                series |= series << (1 << bit)
        total, j = 0, i
        while u < self.runs[j] - 1:  # past the numerator's degree, coefficients are periodic
            if u >= self.powers[j]:
                total ^= self._rotated(self.numerators[j - 1], u)
                u -= self.powers[j]
            j -= 1
        return ((total ^ self._rotated(self.numerators[j], u)) & series).bit_count() & 1

    def _reach(self, i: int, laps: int) -> int:
        """The c for cell i after `laps` laps, which are fewer than m^i."""
        if laps == 0:
            return 0
        finished = (laps - 1) // self.runs[i - 1]
        return finished + self._coefficient(
            i, (laps - 1 + finished * self.powers[i]) % self.runs[i]
        )

    def unrank(self, position: int) -> Word:
        word, laps = [], 0
        for i, digit in enumerate(to_digits(position, [self.alphabet] * self.cells)):
            reach = self._reach(i, laps)
            word.append(digit if digit > reach else (digit + 1) % (reach + 1))
            laps += digit * self.powers[i]
        return tuple(word)

    def rank(self, word: Word) -> int:
        laps = 0
        for i, cell in enumerate(word):
            reach = self._reach(i, laps)
            laps += (cell if cell > reach else (cell - 1) % (reach + 1)) * self.powers[i]
        return laps

    def prove(self, gates: list[Gate]) -> Iterator[Finding]:
        require(self.alphabet % 2 == 1, "the chain's alphabet is not odd")
        require(len(gates) == self.cells and gates[0] == Add(0), "the chain does not start with +1")
        for i, gate in enumerate(gates[1:], 1):
            require(gate == SwapZero(i, (i - 1,)), f"gate {i} is not the chain's")
        yield Finding(
            "proved",
            f"the gates are the chain's and {self.alphabet} is odd, so the lap visits all "
            f"{self.alphabet}^{self.cells} words",
        )


def _pointer_cells(m: int, n: int) -> int:
    need_alphabet("chain", m, m % 2 == 1, "an odd alphabet")
    return need_cells(
        "chain", m, n, lambda k: next((r for r in range(1, k) if m**r >= k - r), None)
    )


def plan(m: int, n: int) -> Plan:
    reads = min(n, _pointer_cells(m, n) + 2)
    return Plan(reads=reads, length=m**n, writes=2, cheap_rank=True)


def build(parameters: Parameters) -> Design:
    m, n = size_of(parameters)
    r = _pointer_cells(m, n)
    program = Program.of((m,) * (n - r), gates(n - r))
    return compose((m,) * r, program, ChainLap(m, n - r), Ranking("chain", {"pointer": r}))
