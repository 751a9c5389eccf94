from collections.abc import Callable, Mapping, Sequence
from typing import Final, Self, TypeAlias, final

__all__ = [
    "BUILD_PROFILE",
    "PAPER_PROBLEMS",
    "VERSION",
    "Book",
    "Problem",
    "Settings",
    "acceptance_temperature",
    "anneal",
    "next_temperature",
    "range_adaptive_length",
    "solve",
    "stop_reasons",
]

VERSION: Final[str]
BUILD_PROFILE: Final[str]
PAPER_PROBLEMS: Final[str]

_Weights: TypeAlias = tuple[float, float, float]
_Figures: TypeAlias = tuple[float, float, int, float]

@final
class Problem:
    def __new__(
        cls, demand: Sequence[int], weights: _Weights, rules: Mapping[str, object]
    ) -> Self: ...
    def reweighted(self, weights: _Weights, max_setup_cost: float) -> Problem: ...
    def score(self, sequence: Sequence[int]) -> _Figures: ...
    def violations(self, sequence: Sequence[int]) -> list[tuple[str, int, int]]: ...
    def amounts(self, sequence: Sequence[int]) -> dict[str, list[int]]: ...
    def overloads(self, sequence: Sequence[int]) -> list[tuple[int, int, int]]: ...
    def walk(
        self, sequence: Sequence[int], moves: Sequence[tuple[bool, int, int]]
    ) -> tuple[list[int], _Figures]: ...

_Plan: TypeAlias = Sequence[Sequence[int]]
_Bounds: TypeAlias = tuple[list[float], list[tuple[float, bool]]]
_BookSettings: TypeAlias = tuple[float, float, float, int, float]

@final
class Book:
    FORBIDDEN: Final[int]
    def __new__(
        cls,
        orders: Sequence[tuple[int, int, int | None, int | None, float]],
        lines: Sequence[tuple[Sequence[int], Sequence[tuple[int, int]], int, int, Sequence[int]]],
        groups: int,
        tables: Sequence[Sequence[int]],
    ) -> Self: ...
    def score(
        self, plan: _Plan
    ) -> tuple[list[float], list[list[tuple[int | None, int, int, int, int]]]]: ...
    def earliest(self) -> list[int | None]: ...
    def overload(self) -> tuple[list[int], list[int], tuple[int, int], int, int] | None: ...
    @staticmethod
    def settings() -> _BookSettings: ...
    def solve(
        self,
        aims: Sequence[tuple[Sequence[float], float]],
        caps: Sequence[float],
        *,
        effort: float = 1.0,
        time_limit: float | None = None,
        seed: int = 0,
        threads: int = 1,
        start: _Plan | None = None,
        progress: Callable[[_Bounds, list[list[int]] | None], object] | None = None,
        settings: _BookSettings | None = None,
    ) -> tuple[list[list[int]] | None, bool, _Bounds, str, int]: ...

@final
class Settings:
    def __new__(
        cls, levels: Sequence[int], level_start: bool, values: dict[str, float]
    ) -> Self: ...

def anneal(
    jobs: Sequence[tuple[Problem, Settings, int]],
    threads: int,
    time_limit: float | None,
    progress: Callable[[int, int], object] | None,
) -> tuple[list[tuple[list[int] | None, int, int, str, bytes, float]], bool]: ...
def solve(
    problem: Problem,
    effort: float,
    time_limit: float | None,
    seed: int,
    threads: int,
    starts: Sequence[Sequence[int]],
    progress: Callable[[float | None, float, list[int] | None], object] | None,
) -> tuple[list[int] | None, float, str, int]: ...
def acceptance_temperature(falls: int, rises: int, mean_rise: float, ratio: float) -> float: ...
def range_adaptive_length(base: int, highest: float, lowest: float) -> int: ...
def next_temperature(
    settings: Settings, temperature: float, first: float, changed: int, chances: Sequence[float]
) -> float: ...
def stop_reasons(
    settings: Settings, first: float, energy: float, loops: Sequence[tuple[float, float, int]]
) -> list[str | None]: ...
