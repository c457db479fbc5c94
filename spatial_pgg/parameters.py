"""The model's parameters, each declared once with its default, limits and help.

Commands, files, tables and the web page all read these declarations. A *point* is one value for
each parameter, and is held in a `Parameters` object. Its *key* is the list of values that
identifies it, from which its runs are seeded and under which they are stored.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from itertools import takewhile
from numbers import Real
from typing import TYPE_CHECKING, Any, Self, cast

from .errors import InputError, short_repr
from .rules import DEATH_BIRTH, RULES
from .rules.declaration import UpdateRule
from .values.checks import check_whole
from .values.declarations import Choice, Graph, Number, Parameter, Side, Start
from .values.kinds import Kinds
from .values.limits import FAST_CAPACITY, MAX_FACTOR, MAX_SIZE, MIN_SIZE, MODEL_SIZE, Capacity
from .values.pattern import Pattern

if TYPE_CHECKING:
    from .population.network import Network

NEIGHBOR_COUNT = {"von_neumann": 4, "moore": 8}
NEIGHBORHOOD_TITLE = {"von_neumann": "von Neumann", "moore": "Moore"}
FROZEN_NOTE = "At w_R = 1 nobody ever changes strategy, so every run ends as it began."

# These parameters are always part of a point's key. Any other is included only if it differs from
# its default, so that adding a parameter changes neither seeds nor stored results.
ALWAYS_IN_KEY = ("size", "neighborhood", "r", "w_l", "w_r", "delta", "cost", "initial")
# The fast engine, the exact engine and the theory implement these parameters. They reject a point
# that changes any other parameter from its default, rather than silently ignore the change.
IN_EVERY_ENGINE = (*ALWAYS_IN_KEY, "network", "rule", "income", "mutation")
LATTICE_NAMES = ("size", "neighborhood")


def declare(kind: type[Parameter], **declaration: Any) -> Any:
    """Return a dataclass field that carries a parameter's declaration."""
    return field(default=declaration["default"], metadata={"declaration": kind(**declaration)})


@dataclass(frozen=True)
class Parameters:
    """One value for each of the model's parameters. `checked` builds this from a user's values.

    On a network, `size` and `neighborhood` are None. There, a `w_l` of None means that all
    members of a group get equal shares.
    """

    size: int = declare(
        Side,
        default=MODEL_SIZE,
        low=MIN_SIZE,
        high=MAX_SIZE,
        whole=True,
        symbol="L",
        label="side of the lattice",
        help="The lattice holds L × L players, and its opposite edges are joined.",
        live=False,
    )
    neighborhood: str = declare(
        Choice,
        default="von_neumann",
        titles=NEIGHBORHOOD_TITLE,
        label="neighbourhood",
        help="A player has 4 neighbours (von Neumann), or 8 with the diagonal ones (Moore).",
        live=False,
    )
    r: float = declare(
        Number,
        default=4.0,
        low=0,
        high=MAX_FACTOR,
        slider=(0, 15, 0.05),
        symbol="r",
        label="synergy factor",
        help="What cooperators pay into a group is multiplied by r, then shared out.",
    )
    w_l: float = declare(
        Number,
        default=None,  # None means equal shares, whose size depends on the number of neighbours.
        low=0,
        high=1,
        symbol="w_L",
        label="organiser's share",
        help="The part of a group's goods that its organiser keeps. By default, all members get"
        " equal shares.",
    )
    w_r: float = declare(
        Number,
        default=0.0,
        low=0,
        high=1,
        symbol="w_R",
        label="self-confidence",
        help="The weight that a player gives to itself when it chooses whom to copy.",
    )
    delta: float = declare(
        Number,
        default=0.01,
        low=0,
        high=MAX_FACTOR,
        stops=(0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10),
        symbol="δ",
        label="selection strength",
        help="How much earnings count when players choose whom to copy. At 0 they do not count."
        " For the Fermi rule, δ is 1/K, where K is the noise.",
    )
    cost: float = declare(
        Number,
        default=1.0,
        low=1 / MAX_FACTOR,
        high=MAX_FACTOR,
        slider=(0.1, 5, 0.1),
        label="cost of cooperating",
        help="What a cooperator pays into each of its groups.",
    )
    initial: str | float | Pattern = declare(
        Start,
        default="random",
        label="start",
        help="Who cooperates at first: a random half (or another share) of the players, a single"
        " player, a cluster, or a pattern from a file.",
        live=False,
    )
    network: "Network | None" = declare(
        Graph,
        default=None,
        label="network",
        help="Who neighbours whom, in place of the lattice: a file, or a name such as karate,"
        " ring(50), star(50), complete(50) or scale_free(1000, 4).",
        live=False,
    )
    rule: str = declare(
        Choice,
        default=DEATH_BIRTH.name,
        titles={name: rule.title for name, rule in RULES.items()},
        noun="rule",
        label="update rule",
        help=" ".join(rule.description for rule in RULES.values()),
        live=False,
    )
    income: str = declare(
        Choice,
        default="averaged",
        titles={"averaged": "averaged", "summed": "summed"},
        noun="payoffs",
        label="income",
        help="A player's payoff is averaged over its groups, as in the paper, or summed.",
        live=False,
    )
    mutation: float = declare(
        Number,
        default=0.0,
        low=0,
        high=1,
        stops=(0, 0.0001, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1),
        symbol="μ",
        label="mutation",
        help="The chance that a drawn player tosses a coin instead of copying. Above 0, neither"
        " strategy can take over for good.",
        live=False,
    )
    # The parameters that a user's model adds, as sorted (name, value) pairs. Defaults are left out.
    own: tuple[tuple[str, Any], ...] = ()
    kinds: Kinds | None = None  # the kinds of player, if the model is a user's game

    @classmethod
    def checked(
        cls,
        *,
        largest: Capacity = FAST_CAPACITY,
        default_size: int = MODEL_SIZE,
        kinds: Kinds | None = None,
        **given: Any,
    ) -> Self:
        """Return the point with the given values and the defaults, or raise InputError."""
        initial = check_start(given.pop("initial", cls.initial), kinds)
        size, neighborhood = given.pop("size", None), given.pop("neighborhood", None)
        if given.get("network") is None:
            place = _on_a_lattice(size, neighborhood, initial, largest.side, default_size)
        else:
            place = _on_a_network(given["network"], size, neighborhood, initial)
        if given.get("w_l") is None:
            given.pop("w_l", None)
        others = {name: DECLARED[name].check(value) for name, value in given.items()}
        return cls(**place | others, kinds=kinds)

    def at(self, r: float) -> Self:
        """Return the same point with another synergy factor."""
        return replace(self, r=float(r))

    @property
    def update_rule(self) -> UpdateRule:
        """The declaration of the rule that `rule` names."""
        return RULES[self.rule]

    @property
    def is_frozen(self) -> bool:
        """Whether no player can ever change its strategy under the built-in rules."""
        return self.w_r == 1 and not self.mutation

    @property
    def code_strategies(self) -> tuple[int, ...]:
        """For each code that a site can hold, 1 if it cooperates and 0 if not (see `Kinds`)."""
        return self.kinds.strategies if self.kinds else (0, 1)

    @property
    def mutant_cooperation(self) -> float:
        """The chance that a mutant cooperates. A mutation draws each kind with equal chance."""
        return sum(self.code_strategies) / len(self.code_strategies)

    @property
    def needs_agents(self) -> list[str]:
        """The parameters that are set at this point, but that only the Mesa agents implement."""
        others = (name for name in DECLARED if name not in IN_EVERY_ENGINE)
        return [name for name in others if getattr(self, name) != DECLARED[name].default]

    def check_without_agents(self, method: str) -> None:
        """Raise InputError if the point sets a parameter that only the Mesa agents implement.

        `method` names what would ignore that parameter, such as "the engine 'fast'".
        """
        if names := self.needs_agents:
            raise InputError(f"{method} does not implement {names[0]}; use the engine 'mesa'")

    def with_own(self, values: Mapping[str, Any], declared: Mapping[str, Parameter]) -> Self:
        """Return the point with these values for the parameters that a user's model declares."""
        checked = {name: declared[name].check(value) for name, value in sorted(values.items())}
        own = [(name, value) for name, value in checked.items() if value != declared[name].default]
        return replace(self, own=tuple(own))

    def keywords(self) -> dict[str, Any]:
        """Return the keyword arguments that build a model at this point.

        Parameters outside `ALWAYS_IN_KEY` are left out while they have their defaults.
        """
        values = {name: getattr(self, name) for name in DECLARED}
        return {
            name: value
            for name, value in values.items()
            if name in ALWAYS_IN_KEY or value != DECLARED[name].default
        } | dict(self.own)

    def plain(
        self, own_defaults: Mapping[str, Any] | None = None, also: Collection[str] = ()
    ) -> dict[str, Any]:
        """Return the values as a table shows them, with a pattern or a network as its name.

        The result has the parameters in `keywords()`, without `size` and `neighborhood` if there is
        a network. Any parameters named in `also` are added. It ends with the parameters of a user's
        model, taken from `own_defaults` unless the point sets them.
        """
        names = set(self.keywords())
        if self.network:
            names -= set(LATTICE_NAMES)
        names.update(also)
        values = {name: getattr(self, name) for name in DISPLAY_ORDER if name in names}
        named = {name: value.name for name, value in values.items() if hasattr(value, "name")}
        return {**values, **named, **(own_defaults or {}), **dict(self.own)}

    def key(self) -> list[Any]:
        """Return the list that identifies the point when its runs are seeded and stored."""
        plain = self.plain(also=ALWAYS_IN_KEY)
        if self.network:
            plain["network"] = self.network.digest
        first = [plain.pop(name) for name in ALWAYS_IN_KEY]
        return [*first, dict(sorted(plain.items()))] if plain else first


DECLARED: dict[str, Parameter] = {
    each.name: replace(each.metadata["declaration"], name=each.name)
    for each in fields(Parameters)
    if each.metadata
}
# These parameters may change during a run.
LIVE_NAMES = [name for name, each in DECLARED.items() if each.live]
DISPLAY_ORDER = list(dict.fromkeys(["network", *DECLARED]))  # as tables and the page list them
COMMON_WEIGHT = Number(
    name="w",
    default=None,
    low=0,
    high=1,
    label="common weight",
    help="Sets w_L and w_R to the same value.",
)
# A sweep takes lists of values for these: the declared parameters, and the shorthand `w`.
SWEEPABLE = {"w": COMMON_WEIGHT} | DECLARED


def parameters_among(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the model's parameters among a function's arguments, as given by its `locals()`."""
    return {name: value for name, value in arguments.items() if name in SWEEPABLE}


def expand_common_weight(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values that are not None, with `w` replaced by `w_l` and `w_r`."""
    given = {name: value for name, value in values.items() if value is not None}
    if "w" not in given:
        return given
    for name in ("w_l", "w_r"):
        if name in given:
            raise InputError(f"w sets both w_l and w_r: give either w or {name}, not both")
    w = COMMON_WEIGHT.check(given.pop("w"))
    return {**given, "w_l": w, "w_r": w}


def reject_lattice_settings(size: Any, neighborhood: Any) -> None:
    """Raise InputError if a size or a neighbourhood is given. Call this if there is a network."""
    for name, value in zip(LATTICE_NAMES, (size, neighborhood), strict=True):
        if value is not None:
            raise InputError(f"{name} belongs to the lattice; with a network, leave it out")


def _on_a_lattice(
    size: Any, neighborhood: Any, initial: Any, largest: int, default_size: int
) -> dict[str, Any]:
    """Return the checked size, neighbourhood and start on a lattice, and the default of w_L."""
    if isinstance(initial, Pattern) and not initial.is_square:
        raise InputError(
            "initial is a single row, which needs a network; on the lattice it must be L×L"
        )
    if size is None:
        size = initial.size if isinstance(initial, Pattern) else default_size
    size = _check_size(size, largest)
    if isinstance(initial, Pattern) and initial.size != size:
        raise InputError(
            f"size is {short_repr(size)}, but the initial pattern is {initial.size}×{initial.size};"
            " leave size out"
        )
    around = check_neighborhood(neighborhood)
    equal_shares = 1 / (NEIGHBOR_COUNT[around] + 1)
    return {"size": size, "neighborhood": around, "initial": initial, "w_l": equal_shares}


def _on_a_network(network: "Network", size: Any, neighborhood: Any, initial: Any) -> dict[str, Any]:
    """Return the checked start on a network, with None for size, neighbourhood and w_L."""
    reject_lattice_settings(size, neighborhood)
    if initial == "cluster":
        raise InputError(
            "initial 'cluster' is a square on the lattice; on a network use 'random', 'single', a"
            " share or a pattern"
        )
    if isinstance(initial, Pattern):
        initial = initial.on_nodes(network.names)
    return {"size": None, "neighborhood": None, "initial": initial, "w_l": None}


def check_start(initial: Any, kinds: Kinds | None) -> str | float | Pattern:
    """Return the checked value of `initial`. A pattern may hold the names of `kinds`."""
    return cast(Start, DECLARED["initial"]).check(initial, kinds)


def check_neighborhood(neighborhood: Any) -> str:
    given = Parameters.neighborhood if neighborhood is None else neighborhood
    return DECLARED["neighborhood"].check(given)


def _check_size(size: Any, largest: int) -> int:
    try:
        return check_whole("size", size, MIN_SIZE, largest)
    except InputError as error:
        if isinstance(size, Real) and largest < size <= MAX_SIZE:  # type: ignore[operator]
            raise InputError(f"{error}; the engine 'fast' takes sizes up to {MAX_SIZE:,}") from None
        raise


def parameter_names(table: Any) -> list[str]:
    """Return a result table's parameter columns: those before its column `engine` or `run`."""
    return list(takewhile(lambda name: name not in ("engine", "run"), table.columns))
