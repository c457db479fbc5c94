"""The texts and settings of the page's lessons.

Each lesson asks a question, which the visitor answers by comparing *scenes* (sets of settings). A
*tally* measures one quantity over many runs of each scene. The tests check each answer by
simulation, and check that the tally shows it for almost every seed.
"""

from dataclasses import dataclass, field
from typing import Any

from ....custom.description import CustomModel
from ....values.pattern import Pattern
from .lesson_game import LESSON_GAME
from .scene import Scene
from .tally import BothSurvive, MeanShare, Quantity, Survivors, Wins


@dataclass(frozen=True, kw_only=True)
class Lesson:
    """A question, the two to four scenes that decide it, and its answer."""

    name: str  # the value of `lesson` in a link
    title: str
    question: str
    predictions: tuple[str, ...]
    correct_prediction: int  # an index into `predictions`
    task: str = "Play each scene, then tally many runs."
    answer: str
    idea: str  # what the lesson teaches about modelling, shown with the answer
    common: dict[str, Any]  # the settings that the scenes share
    scenes: dict[str, dict[str, Any]]  # each scene's label and its other settings
    game: CustomModel | None = None  # the game to run in place of the paper's model
    speed: str = "60 steps/s"
    pause_at: int | None = None  # the step at which a playing run pauses
    quantity: Quantity = field(default_factory=Wins)  # what the tally measures
    by_chance: float | None = 0.5  # its value without selection, or None to draw no such mark
    tally_runs: int = 100
    answer_tab: str = "Lattice"  # the tab that opens when the answer is revealed

    @property
    def labels(self) -> list[str]:
        return list(self.scenes)

    def settings(self, side: int) -> dict[str, Any]:
        """Return all the settings of the scene with this index."""
        return self.common | self.scenes[self.labels[side]]

    def scene(self, side: int, seed: int | None = None) -> Scene:
        return Scene.of(seed=seed, model=self.game, **self.settings(side))


def _karate_start(cooperator: int) -> Pattern:
    """Return a start on the karate club network in which only node `cooperator` cooperates."""
    return Pattern(34, bytes(node == cooperator for node in range(34)))


def _stripes(*names: str) -> Pattern:
    """Return a 60×60 start for the lesson's game, with an upright stripe of each named kind."""
    row = [name for name in names for _ in range(60 // len(names))]
    return Pattern.from_array([row] * 60, LESSON_GAME.kinds)


_HUB_START, _LEAF_START = _karate_start(33), _karate_start(11)
_STRIPES = {
    "C and D": _stripes("C", "D"),
    "D and L": _stripes("D", "L"),
    "L and C": _stripes("L", "C"),
    "all three": _stripes("C", "D", "L"),
}
# Each start has this title in the page's menu.
LESSON_STARTS = {_HUB_START: "one member", _LEAF_START: "one member"}
LESSON_STARTS |= dict.fromkeys(_STRIPES.values(), "stripes")
LESSONS = (
    Lesson(
        name="drift",
        title="Drift against selection",
        idea="Schedule: who updates next is drawn at random.",
        question="At δ = 0 players copy each other blindly, whatever they earn. Who takes over?",
        predictions=("Nobody: they stay mixed", "Either side, by chance", "Always the defectors"),
        correct_prediction=1,
        answer="At δ = 0 one side takes over by chance, each about half the time. At δ = 1 earnings"
        " count, and the same game goes to the cooperators nearly every time.",
        common={"size": 10, "r": 6},
        scenes={"δ = 0": {"delta": 0}, "δ = 1": {"delta": 1}},
        tally_runs=1000,
    ),
    Lesson(
        name="clusters",
        title="Scattered or together",
        idea="Space: players meet only their neighbours.",
        question="A ninth of the players cooperate. Do they fare better scattered or in one block?",
        predictions=("Scattered", "In one block", "It makes no difference"),
        correct_prediction=1,
        task="Each scene pauses after five steps. Click a cooperator to see what it earns.",
        answer="In five steps scattered cooperators lose over half their number, while the block"
        " grows: inside it, cooperators gain from each other's contributions.",
        common={"size": 30, "r": 3.6, "delta": 2},
        scenes={"scattered": {"initial": 1 / 9}, "one block": {"initial": "cluster"}},
        speed="2 steps/s",
        pause_at=5,
        quantity=MeanShare(steps=5),
        by_chance=1 / 9,
    ),
    Lesson(
        name="greed",
        title="The greedy organiser",
        idea="Agents: one rule inside each player changes the fate of the whole population.",
        question="Organisers keep most of their group's goods. What does that do to cooperation?",
        predictions=("It harms it", "It helps it", "Nothing"),
        correct_prediction=1,
        answer="With equal shares, cooperators die out. With w_L = 0.8 they take over: more of"
        " each contribution goes to the contributor's own neighbours, which helps clusters of"
        " cooperators, and r* falls below r.",
        common={"size": 30, "r": 3.2, "delta": 1},
        scenes={"equal shares": {}, "w_L = 0.8": {"w_l": 0.8}},
    ),
    Lesson(
        name="confidence",
        title="Self-confidence",
        idea="Rules: how players update matters as much as the game that they play.",
        question="Players mostly stick to their own strategy. Does that only slow things down?",
        predictions=("It changes the winner too", "It only slows them down"),
        correct_prediction=0,
        answer="At w_R = 0 cooperators take over. At w_R = 0.8 the lattice changes more slowly,"
        " and the defectors win: self-confidence has raised r* above r.",
        common={"size": 30, "r": 4.1, "delta": 0.5},
        scenes={"w_R = 0": {}, "w_R = 0.8": {"w_r": 0.8}},
    ),
    Lesson(
        name="conflict",
        title="Greed against self-confidence",
        idea="Trade-offs: when two effects pull opposite ways, a middle value can be the best.",
        question="One weight w sets both greed (w_L) and self-confidence (w_R). Which is best for"
        " cooperation: w = 0, 0.4 or 0.9?",
        predictions=("The lowest", "The highest", "One in between"),
        correct_prediction=2,
        task="A single run can go either way, so tally many.",
        answer="Cooperators win about 64% of runs at w = 0.4, but under half at w = 0 and at"
        " w = 0.9. The theory agrees: as w grows, r* falls below r = 5.1 and then rises above it.",
        common={"size": 5, "r": 5.1, "delta": 1},
        scenes={"w = 0": {"w": 0}, "w = 0.4": {"w": 0.4}, "w = 0.9": {"w": 0.9}},
        tally_runs=2000,
        answer_tab="Theory",
    ),
    Lesson(
        name="replication",
        title="What one run proves",
        idea="Replication: a claim about a random model is a claim about many runs.",
        question="At r = 5, theory says that cooperation is favoured. How often will it win?",
        predictions=("A little over half the time", "Nearly always", "Always"),
        correct_prediction=0,
        task="Press each scene's button a few times, then tally many runs.",
        answer="At r = 5, defectors still win more than four runs in ten. At r = 3, below r*,"
        " cooperators still win more than four in ten. Only many runs tell the two apart.",
        common={"size": 8, "delta": 0.03},
        scenes={"r = 5": {"r": 5}, "r = 3": {"r": 3}},
        tally_runs=10_000,
    ),
    Lesson(
        name="mixing",
        title="Does space matter?",
        idea="Structure: who meets whom is part of the model.",
        question="On this lattice of 100 players, cooperators do well. What if all the players"
        " are each other's neighbours?",
        predictions=("Cooperators do better still", "Defectors take over", "Nothing changes"),
        correct_prediction=1,
        answer="On the lattice cooperators nearly always take over. Well mixed, they nearly never"
        " do: all get the same goods, so a cooperator is poorer by its cost, whatever r is.",
        common={"r": 6, "delta": 1},
        scenes={"lattice": {"size": 10}, "well mixed": {"network": "complete(100)"}},
        speed="10 steps/s",
        tally_runs=40,
    ),
    Lesson(
        name="hubs",
        title="Hubs",
        idea="Networks: players who follow one rule can differ by where they stand.",
        question="In a karate club, one member cooperates and all copy blindly. Does it matter"
        " whether that member is a hub with 17 friends, or has just one?",
        predictions=("No", "The hub wins twice as often", "The hub wins about 17 times as often"),
        correct_prediction=2,
        task="Most single runs end soon, so tally many.",
        answer="From the hub, cooperation takes over in about 11% of runs; from the member with one"
        " friend, in under 1%. Without selection, that chance is in proportion to the number of"
        " friends.",
        common={"network": "karate", "r": 4, "delta": 0},
        scenes={"17 friends": {"initial": _HUB_START}, "one friend": {"initial": _LEAF_START}},
        speed="10 steps/s",
        by_chance=None,  # Both bars are due to chance alone.
        tally_runs=20_000,
    ),
    Lesson(
        name="coexistence",
        title="Must one side win?",
        idea="Steady states: a population can keep changing while its average stands still.",
        question="Payoffs are summed over groups and count strongly, and each player compares"
        " itself with just one neighbour (the Fermi rule). Who wins at r = 4?",
        predictions=("The cooperators", "The defectors", "Neither side takes over"),
        correct_prediction=2,
        answer="At r = 4 about half cooperate, thousands of steps on, while players keep switching"
        " both ways. At r = 3 the defectors take over, and at r = 7 the cooperators.",
        common={"size": 60, "delta": 2, "rule": "fermi", "income": "summed"},
        scenes={"r = 4": {"r": 4}, "r = 3": {"r": 3}, "r = 7": {"r": 7}},
        quantity=BothSurvive(steps=300),
        by_chance=None,
        tally_runs=20,
    ),
    Lesson(
        name="loners",
        title="A third way: loners",
        idea="Cycles: where each kind beats one rival and loses to another, all can last.",
        question="At r = 3, defectors (D) wipe out cooperators (C). Now add loners (L), who stay"
        " out of the game and earn a small, sure amount. Who is left when all three meet?",
        predictions=("Only the defectors", "Only the loners", "All three kinds"),
        correct_prediction=2,
        task="Play each pair, and note who wins. Then watch all three for 200 steps or more.",
        answer="In pairs, D beats C by not paying, L beats D because defectors with no cooperator"
        " to exploit earn nothing, and C beats L by sharing a full pot. Together they chase each"
        " other: each kind gains ground on one border and loses it on another, so all three last"
        " for thousands of steps.",
        game=LESSON_GAME,
        common={"size": 60, "r": 3, "delta": 2, "rule": "fermi", "income": "summed"},
        scenes={label: {"initial": start} for label, start in _STRIPES.items()},
        speed="10 steps/s",
        quantity=Survivors(steps=300),
        by_chance=None,
        tally_runs=20,
    ),
)
LESSONS_BY_NAME = {lesson.name: lesson for lesson in LESSONS}
