"""`reflected`: Gray's reflected code, which closes into a cycle only for even alphabets."""

from ..design import Design, Parameters
from ..parts.gray import ReflectedCode
from . import gray
from .base import Plan, need_alphabet, size_of, sized

choose = sized


def plan(m: int, n: int) -> Plan:
    need_alphabet("reflected", m, m % 2 == 0, "an even alphabet")
    return gray.plan(m, n)


def build(parameters: Parameters) -> Design:
    m, n = size_of(parameters)
    plan(m, n)
    return gray.design(ReflectedCode((m,) * n), "reflected")
