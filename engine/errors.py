"""The one error that users are meant to see."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. `key` is its place in the session, such as `parameters.CL.value`."""

    key: str
    message: str

    def __str__(self) -> str:
        return f"{self.key}: {self.message}" if self.key else self.message


class InputError(ValueError):
    """Input that cannot be used. Each fault says where it is and what to do."""

    def __init__(self, *faults: Fault, source: str = "") -> None:
        self.faults = faults
        self.source = source
        prefix = f"{source}: " if source else ""
        super().__init__("\n".join(f"{prefix}{fault}" for fault in faults))

    @classmethod
    def at(cls, key: str, message: str, source: str = "") -> "InputError":
        return cls(Fault(key, message), source=source)
