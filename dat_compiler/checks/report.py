"""What `verify` found."""

from dataclasses import dataclass
from typing import Any

from ..basics.values import decimal


@dataclass(frozen=True, repr=False)
class Report:
    """True if every check passed. Each claim is filed under the evidence for it."""

    method: str  # walk or proof
    failure: str | None
    proved: tuple[str, ...]
    walked: tuple[str, ...]
    sampled: tuple[str, ...]
    length: int | None = None
    length_evidence: str | None = None  # proved, walked or sampled
    reads: int | None = None  # the most that the C makes; the tree's, where cells share bytes
    writes: int | None = None
    steps_evidence: str | None = None  # the weakest for any claim about next, prev or the length

    @property
    def ok(self) -> bool:
        return self.failure is None

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        """Python refuses to print an int of over 4,300 digits."""
        fields = {k: decimal(v) if type(v) is int else repr(v) for k, v in vars(self).items()}
        return f"Report({', '.join(f'{key}={value}' for key, value in fields.items())})"

    def as_json(self) -> dict[str, Any]:
        fields = {k: list(v) if isinstance(v, tuple) else v for k, v in vars(self).items()}
        return {"ok": self.ok, **fields, "length": self.length and decimal(self.length)}
