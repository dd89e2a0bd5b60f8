"""How the C of each storage reaches its memory: its first argument, and the functions it calls."""

from typing import Any

from ..backend.memory import Memory
from ..logic import terms as t
from ..logic.machine import fixed
from .c_types import IntType, Pointer, PointerType
from .objects import CONTEXT, EEPROM, MEMORY, Typed
from .statements import Execution

_BYTE = IntType.of(8, False)
_EEPROM = {
    f"eeprom_{verb}_{unit}": (verb, bits)
    for verb in ("read", "write", "update")
    for unit, bits in (("byte", 8), ("word", 16))
}


def outside_names(name: str) -> set[str]:
    return {
        *(f"{name}_{hook}" for hook in ("read", "write", "program", "erase")),
        *_EEPROM,
        "assert",
    }


class Port:
    """Addresses are as the C gives them: of an array, of a hook or of the EEPROM."""

    def __init__(self, run: Execution, name: str, memory: Memory, flash: bool) -> None:
        self.run, self.machine, self.memory = run, run.machine, memory
        self.cell = IntType.of(8 if memory.storage == "packed" else memory.cell_bits, False)
        hooks: dict[str, Any] = {f"{name}_read": self._read, f"{name}_write": self._write}
        if flash:
            hooks = {
                f"{name}_{each}": getattr(self, f"_flash_{each}")
                for each in ("read", "program", "erase")
            }
        if memory.storage == "avr-eeprom":
            verbs = {
                "read": self._eeprom_read,
                "write": self._eeprom_write,
                "update": self._eeprom_write,
            }
            hooks = {
                each: verbs[verb]
                for each, (verb, bits) in _EEPROM.items()
                if bits == self.cell.bits
            }
        run.outside = (hooks if memory.storage in ("hooks", "avr-eeprom") else {}) | {
            "assert": self._assert
        }

    @property
    def handle(self) -> list[Typed]:
        if self.memory.storage == "hooks":
            return [(Pointer(CONTEXT, None), PointerType(None))]
        return [(Pointer(MEMORY, self.cell), PointerType(self.cell))] * (
            self.memory.storage != "avr-eeprom"
        )

    def _assert(self, condition: Typed) -> Typed:
        if not isinstance(condition[0], Pointer):
            self.machine.fault(t.eq(condition[0], 0), "fails an assertion")
        return 0, None

    def _offset(self, context: Typed, offset: Typed, bits: int | None = None) -> Any:
        self.machine.fault(int(context[0] != Pointer(CONTEXT, None)), "gives a hook another ctx")
        return self.run.converted(offset, IntType.of(bits or self.run.int_bits, False))

    def _read(self, context: Typed, cell: Typed, value: Typed) -> Typed:
        letter = self.machine.read(self._offset(context, cell))
        if self.run.check_writable(value[0]):
            self.run.store(value[0], self.cell, letter)
        return self.machine.hook(), self.run.int

    def _write(self, context: Typed, cell: Typed, value: Typed) -> Typed:
        self.machine.write(self._offset(context, cell), self.run.converted(value, self.cell))
        return self.machine.hook(), self.run.int

    def _eeprom_address(self, address: Typed) -> Any:
        pointer = self.run.converted(address, PointerType(None))
        self.machine.fault(int(pointer.object is not EEPROM), "gives the EEPROM an address in RAM")
        return pointer.offset

    def _eeprom_read(self, address: Typed) -> Typed:
        return self.machine.read(self._eeprom_address(address)), self.cell

    def _eeprom_write(self, address: Typed, value: Typed) -> Typed:
        self.machine.write(self._eeprom_address(address), self.run.converted(value, self.cell))
        return 0, None

    def _flash_read(self, context: Typed, offset: Typed, data: Typed, size: Typed) -> Typed:
        result, fetched = self.machine.fetch(self._offset(context, offset, 32), fixed(size[0]))
        for i, byte in enumerate(fetched if self.run.check_writable(data[0]) else ()):
            self.run.store(data[0].moved(i), _BYTE, byte)
        return result, self.run.int

    def _flash_program(self, context: Typed, offset: Typed, data: Typed, size: Typed) -> Typed:
        given = [self.run.load(data[0].moved(i), _BYTE)[0] for i in range(fixed(size[0]))]
        return self.machine.alter(self._offset(context, offset, 32), *given), self.run.int

    def _flash_erase(self, context: Typed, offset: Typed) -> Typed:
        return self.machine.alter(self._offset(context, offset, 32)), self.run.int
