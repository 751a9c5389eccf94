"""The problem: what to build, how plans are weighed, and the rules of the line."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from functools import partial
from itertools import count, product
from string import ascii_uppercase
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias

from rdsa.base import checks
from rdsa.base.errors import InputError, concerning
from rdsa.base.limits import MAX_MODELS, MAX_UNITS
from rdsa.model import rules
from rdsa.model.encoding import Encoding
from rdsa.model.kinds import Kinds
from rdsa.model.orders import Order, Pace, assign
from rdsa.model.results import Excess, Name, Overload, Score, Violation
from rdsa.model.rules.due import implied_due, lateness
from rdsa.model.rules.not_before import implied_not_before
from rdsa.model.rules.rule import Matrix
from rdsa.model.rules.run_length import RunLimit
from rdsa.model.rules.spacing import Spacing, excess_places
from rdsa.model.rules.stations import overload_by_station, overloads
from rdsa.model.workloads import Station

if TYPE_CHECKING:
    import polars as pl

Demand: TypeAlias = "Mapping[Name, int] | Iterable[int] | pl.DataFrame"

# A fingerprint always holds these, in this order, and any other keyword only if it is set. So a
# new keyword leaves the fingerprints in users' journals as they are.
_ALWAYS_FINGERPRINTED = (
    *("demand", "setup_weight", "usage_weight", "setup_groups", "changeovers", "parts"),
    *("max_run", "min_run", "previous", "frozen", "max_setups", "name"),
)
# Sorting the units into kinds is most of the work of making a problem, and these have no say in it.
_LEAVE_KINDS_ALONE = {"setup_weight", "usage_weight", "max_setups", "priorities", "name"}


class Problem:
    """An immutable sequencing problem.

    Its energy is setup_weight·setup_cost + usage_weight·U, plus the weighted excess of priced
    spacing rules, the weighted overload of stations, and late_weight·lateness.

    Args:
        demand: Units of each model: a mapping, a list of counts (the models are then called
            A, B, …), or a polars or pandas frame of models and quantities or of orders.
        setup_weight: Energy for each unit of setup cost.
        usage_weight: Energy for each unit of usage variation.
        setup_groups: ``{model: group}``. Only a change of group is a setup.
        changeovers: ``{from: {to: cost}}`` between groups. ``inf`` forbids a change.
        parts: ``{model: {part: quantity}}``. U then levels parts instead of models. A row
            such as ``"+sunroof"`` has the further parts of each Order with that option.
        max_run: The longest run of one group: a number, or ``{group: number}``.
        min_run: The shortest run of one group, capped at the group's demand.
        previous: The groups of the units built just before the plan.
        frozen: Models that the plan must begin with. They are part of the demand.
        max_setups: The most setups that a plan may have.
        spacing: Spacing rules, such as at most 2 sunroofs in any 5 units.
        stations: The line's Stations, whose overload is priced or forbidden.
        cycle_time: The time from one unit to the next, in the unit of the stations' times. Without
            it, each unit's takt in ``pace`` serves.
        due: ``{model: [position, ...]}``. A model's j-th unit is due by its j-th smallest.
        late_weight: Energy for each position by which a unit is late. None forbids lateness.
        not_before: ``{model: position}``. No unit of the model comes earlier.
        carry_run: Whether ``previous`` counts toward the length of a run that the plan continues.
        orders: The Orders behind the demand, which may differ in options, times and importance.
            ``due`` and ``not_before`` then follow from them, and cannot be given.
        pace: The takt, and how long changeovers take. Orders with times need it.
        built: The index of each frozen unit's order, if those units are built already. A rule that
            they break by themselves then blocks no plan.
        finish_by: The seconds of working time within which all must be built.
        stay_within: How far a unit may be from its order's ``planned`` position.
        priorities: Aims in their order of rank: ``setups``, ``usage``, ``lateness``, ``overload``
            or a priced spacing rule. A mapping gives an aim several spacing rules.
        name: What reports call the problem.

    Raises:
        InputError: A value is wrong, or the problem is past the size limits.
    """

    demand: Mapping[Name, int]
    setup_weight: float
    usage_weight: float
    setup_groups: Mapping[Name, Name] | None
    changeovers: Matrix | None
    parts: Matrix | None
    max_run: RunLimit | None
    min_run: RunLimit | None
    previous: tuple[Name, ...]
    frozen: tuple[Name, ...]
    max_setups: int | None
    spacing: tuple[Spacing, ...]
    stations: tuple[Station, ...]
    cycle_time: float | None
    due: Mapping[Name, tuple[int, ...]] | None
    late_weight: float | None
    not_before: Mapping[Name, int] | None
    carry_run: bool
    orders: tuple[Order, ...]
    pace: Pace | None
    built: tuple[int, ...]
    finish_by: float | None
    stay_within: int | None
    priorities: Mapping[str, tuple[str, ...]] | None
    name: str | None
    models: tuple[Name, ...]
    units: int
    _keywords: dict[str, Any]
    _encoding: Encoding

    def __init__(
        self,
        demand: Demand,
        *,
        setup_weight: float = 1,
        usage_weight: float = 1,
        setup_groups: Mapping[Name, Name] | None = None,
        changeovers: Matrix | pl.DataFrame | None = None,
        parts: Matrix | pl.DataFrame | None = None,
        max_run: RunLimit | None = None,
        min_run: RunLimit | None = None,
        previous: Iterable[Name] | None = (),
        frozen: Iterable[Name] | None = (),
        max_setups: int | None = None,
        spacing: Iterable[Spacing] | None = (),
        stations: Iterable[Station] | None = (),
        cycle_time: float | None = None,
        due: Mapping[Name, Iterable[int]] | None = None,
        late_weight: float | None = None,
        not_before: Mapping[Name, int] | None = None,
        carry_run: bool = True,
        orders: Iterable[Order] | None = (),
        pace: Pace | None = None,
        built: Iterable[int] | None = (),
        finish_by: float | None = None,
        stay_within: int | None = None,
        priorities: Iterable[str] | Mapping[str, Iterable[str]] | None = None,
        name: str | None = None,
    ) -> None:
        self._build(dict(locals()), None)

    def _build(self, arguments: Mapping[str, Any], kinds: Kinds | None) -> None:
        """Check and keep all of the constructor's `arguments`. The `kinds` may be known already."""
        self._set(demand=_checked_demand(arguments["demand"]), name=arguments["name"])
        vars(self).update(models=tuple(self.demand), units=sum(self.demand.values()))
        for keyword in ("setup_weight", "usage_weight"):
            with concerning(keyword):
                weight = checks.amount(arguments[keyword], f"the {keyword.replace('_', ' ')}")
            self._set(**{keyword: weight})
        for keyword, rule in rules.RULES.items():
            given = arguments[keyword]
            if given is None or given is rule.default:
                self._set(**{keyword: rule.default})
                continue
            with concerning(keyword):
                self._set(**{keyword: rule.check(given, self)})
        if self.orders:
            if self.due or self.not_before:
                raise InputError("with orders, give due and not_before in each Order")
            vars(self).update(due=implied_due(self), not_before=implied_not_before(self))
        if not (
            self.setup_weight or self.usage_weight or rules.prices(self) or rules.restricts(self)
        ):
            raise InputError(
                "the setup weight and the usage weight are both zero; raise one",
                keyword="setup_weight",
            )
        vars(self).update(_encoding=Encoding(self, kinds))

    def _set(self, **checked: object) -> None:
        vars(self).setdefault("_keywords", {}).update(checked)
        vars(self).update({key: _read_only(value) for key, value in checked.items()})

    def group_of(self, model: Name) -> Name:
        """Return a model's setup group.

        Args:
            model: One of the demand's models.

        Returns:
            Its group, or the model itself if it has none.
        """
        return model if self.setup_groups is None else self.setup_groups.get(model, model)

    def replace(self, **keywords: Any) -> Problem:
        """Return a copy with some of the constructor's arguments changed.

        Args:
            **keywords: The new arguments.

        Returns:
            The new problem.

        Raises:
            InputError: A value is wrong.
        """
        arguments = {**self._keywords, **keywords}
        if keywords.keys() - _LEAVE_KINDS_ALONE:
            return Problem(**arguments)
        other = Problem.__new__(Problem)
        other._build(arguments, self._encoding.kinds)
        return other

    @property
    def fingerprint(self) -> str:
        """A SHA-256 digest of all that decides results, which the name does not."""
        from hashlib import sha256

        keys = [*_ALWAYS_FINGERPRINTED, *sorted(rule.keyword for rule in rules.in_force(self))]
        hashed = {key: self._keywords[key] for key in keys} | {"name": None}
        return sha256(repr(hashed).encode()).hexdigest()

    def evaluate(self, sequence: Iterable[Name]) -> Score:
        """Score a sequence of models. The rules that it breaks are listed, not raised.

        Args:
            sequence: The models, in the order of building.

        Returns:
            The sequence with its figures.

        Raises:
            InputError: The sequence does not hold exactly the demand.
        """
        models = checks.names(list(sequence) if isinstance(sequence, str) else sequence, "sequence")
        for position, model in enumerate(models, 1):
            if model not in self.demand:
                raise InputError(f"position {position} holds {model!r}, which is not in the demand")
        counts = Counter(models)
        wrong = [
            f"{counts[model]} of {model!r} for a demand of {units}"
            for model, units in self.demand.items()
            if counts[model] != units
        ]
        if wrong:
            more = f", and {len(wrong) - 5} more models differ" if len(wrong) > 5 else ""
            raise InputError(f"the sequence has {', '.join(wrong[:5])}{more}")
        return self._arranged(assign(self, self._encoding.kinds.orders, models))

    def _arranged(self, rows: Sequence[int]) -> Score:
        """Score the orders in the very places given."""
        encoding = self._encoding
        numbered = encoding.kinds.numbered(rows)
        is_begun = tuple(rows[: len(self.built)]) == self.built
        fields = self._scored(numbered, rows, is_begun)
        if self.late_weight and self.due:
            # The core gives the orders of one kind their best places, which may not be these.
            least = encoding.core.amounts(numbered).get("timing", [0])[0]
            fields["energy"] += self.late_weight * (
                fields["lateness"] - float(least * encoding.kinds.importance_step)
            )
        return Score(**fields, violations=tuple(rules.find_violations(self, rows)[0]))

    def _scored(
        self, numbered: list[int], rows: Sequence[int] | None = None, is_begun: bool = True
    ) -> dict[str, Any]:
        """Return the fields of a Score for a sequence in the core's numbering."""
        encoding = self._encoding
        core = encoding.core if is_begun else encoding.as_stated
        energy, usage, setups, setup_cost = core.score(numbered)
        if rows is None:
            rows = encoding.kinds.rows(numbered) if self.orders or self.due else ()
        return {
            "problem": self,
            "sequence": list(map(encoding.models.__getitem__, numbered)),
            "energy": energy,
            "usage": usage,
            "setups": setups,
            "setup_cost": setup_cost,
            "lateness": lateness(self, rows) if self.due else 0,
            "order_rows": tuple(rows) if self.orders else (),
        }

    def _rows(self, score: Score) -> Sequence[int]:
        """Return the index of each position's order."""
        return score.order_rows or assign(self, self._encoding.kinds.orders, score.sequence)

    def _excess(self, score: Score) -> dict[str, int]:
        excess, encoding = {rule.name: 0 for rule in self.spacing}, self._encoding
        if names := [rule.name for rule in encoding.kinds.spacing]:
            amounts = encoding.as_stated.amounts(encoding.kinds.numbered(self._rows(score)))
            excess.update(zip(names, amounts["spacing"], strict=True))
        return excess

    def _excess_places(self, score: Score) -> list[Excess]:
        places = excess_places(self, self._rows(score)) if self.spacing else ()
        return sorted(places, key=lambda place: place.position)

    def _overload(self, score: Score) -> dict[str, float]:
        return overload_by_station(self, self._rows(score)) if self.stations else {}

    def _overload_places(self, score: Score) -> list[Overload]:
        return overloads(self, self._rows(score)) if self.stations else []

    def _totals(self, score: Score) -> dict[str, float]:
        sums = {rule.total[0]: sum(rule.amounts(score).values()) for rule in rules.priced(self)}
        return {key: round(total, 12) for key, total in sums.items()}

    def _excused(self, score: Score) -> tuple[Violation, ...]:
        return tuple(rules.find_violations(self, self._rows(score))[1]) if self.built else ()

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Problem cannot be changed; use replace({name}=...)")

    def __reduce__(self) -> tuple[object, tuple[()]]:
        return partial(Problem, **self._keywords), ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and self._keywords == other._keywords

    def __hash__(self) -> int:
        return hash(frozenset(self.demand.items()))

    def __repr__(self) -> str:
        shown = [f"{len(self.models)} models", f"{self.units} units"]
        for key in (
            "setup_weight",
            "usage_weight",
            *(r.keyword for r in rules.in_force(self)),
            "name",
        ):
            if (value := self._keywords[key]) is not None:
                shown.append(f"{key}={value!r}" if len(repr(value)) <= 40 else f"{key}=...")
        return f"Problem({', '.join(shown)})"


def as_problem(problem: Problem | Demand) -> Problem:
    """Wrap a bare demand in a Problem with the default weights."""
    return problem if isinstance(problem, Problem) else Problem(problem)


def _read_only(value: object) -> object:
    if isinstance(value, dict):
        nested = any(isinstance(item, dict) for item in value.values())
        return MappingProxyType({k: _read_only(v) for k, v in value.items()} if nested else value)
    return value


def _letters() -> Iterator[str]:
    """A to Z, then AA, as a spreadsheet names its columns."""
    for length in count(1):
        yield from map("".join, product(ascii_uppercase, repeat=length))


def _checked_demand(given: Any) -> dict[Name, int]:
    if checks.is_frame(given):
        from rdsa.tables.kinds.orders import read_demand

        given = read_demand(given)
    if hasattr(given, "items"):
        pairs = given.items()
    elif isinstance(given, Iterable) and not isinstance(given, str | bytes | Set):
        pairs = zip(_letters(), given, strict=False)
    else:
        raise InputError(
            f"the demand must be a mapping, a list of counts or a frame, not {given!r:.60}"
        )
    demand: dict[Name, int] = {}
    units = models = 0
    for model, value in pairs:
        quantity = checks.whole(value, f"the demand for {model!r}")
        demand[model] = demand.get(model, 0) + quantity
        units += quantity
        models += quantity > 0
        if units > MAX_UNITS:
            raise InputError(f"the demand passes the limit of {MAX_UNITS:,} units at {model!r}")
        if models > MAX_MODELS:
            raise InputError(f"the demand passes the limit of {MAX_MODELS:,} models at {model!r}")
    if not units:
        raise InputError("the demand is empty: there are no units to sequence")
    return demand
