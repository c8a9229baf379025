"""Answers with three values."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from symimp.errors import UnableError
from symimp.properties.witnesses import Witness
from symimp.worker.deadline import Deadline, OutOfTime

CLOCK_TICK = 0.02

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Verdict:
    """`holds` is True if proved for all allowed parameters, False if refuted for some, and None if undecided.

    In `reason`, "{agent}" stands for the agent in which the points of the witness differ.
    """

    holds: bool | None
    reason: str = ""
    witness: Witness | None = None

    @property
    def word(self) -> str:
        return {True: "proved", False: "refuted", None: "undecided"}[self.holds]


def within(seconds: float, work: Callable[[], Answer], otherwise: Answer) -> Answer:
    """The result of `work`, or `otherwise` if it takes longer or gives up."""
    deadline = Deadline(seconds)
    try:
        with deadline.enforced():
            return work()
    except UnableError:
        return otherwise
    except OutOfTime:
        if deadline.remaining > CLOCK_TICK:  # so it is an outer deadline that has passed
            raise
        return otherwise
