"""What reading has to say: notes on how files were read, warnings, and problems."""

from dataclasses import dataclass, field

from allstable.errors import InputError

_SHOWN = 20


@dataclass
class Log:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    advice: dict[str, None] = field(default_factory=dict)

    def problem(self, text: str, advice: str = "") -> None:
        """Record a fault and read on, so that one run reports them all. Advice is given once."""
        self.problems.append(text)
        if advice:
            self.advice[advice] = None

    def refuse_if_problems(self) -> None:
        if self.problems:
            hidden = len(self.problems) - _SHOWN
            more = [f"... and {hidden:,} more problems."] if hidden > 0 else []
            raise InputError("\n".join([*self.problems[:_SHOWN], *more, *self.advice]))
