"""The texts and settings of the page's lessons.

Each lesson asks a question, which the visitor answers by comparing two *scenes* (sets of settings).
The tests check each answer by simulating both scenes.
"""

from dataclasses import dataclass
from typing import Any

from ....theory.weak_selection import optimal_w
from ....values.limits import DEFAULT_MAX_STEPS
from ....values.pattern import Pattern


@dataclass(frozen=True, kw_only=True)
class Lesson:
    """A question, its answer, and two scenes: `scene`, and the same with `contrast` applied.

    A *tally* runs each scene many times and counts the winners.
    """

    name: str  # the value of `lesson` in a link
    title: str
    idea: str
    question: str
    predictions: tuple[str, ...]
    correct_prediction: int  # an index into `predictions`
    task: str = "Play both scenes, or tally many runs of each."
    answer: str
    scene: dict[str, Any]
    contrast: dict[str, Any]  # the settings that differ in the second scene
    labels: tuple[str, str]  # the names of the two scenes
    tally_runs: int = 100
    tally_steps: int = DEFAULT_MAX_STEPS
    tally_window: int = 1  # the number of last steps over which a run's share is averaged
    answer_tab: str = "Lattice"  # the tab that opens when the answer is revealed

    def settings(self, contrast: bool) -> dict[str, Any]:
        """Return the settings of the first scene, or of the contrasting one."""
        return self.scene | self.contrast if contrast else self.scene


def _karate_start(cooperator: int) -> Pattern:
    """Return a start on the karate club network in which only node `cooperator` cooperates."""
    return Pattern(34, bytes(node == cooperator for node in range(34)))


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
        scene={"size": 10, "r": 6, "delta": 0},
        contrast={"delta": 1},
        labels=("δ = 0", "δ = 1"),
    ),
    Lesson(
        name="clusters",
        title="Scattered or together",
        idea="Space: players meet only their neighbours.",
        question="A ninth of the players cooperate. Do they fare better scattered or in one block?",
        predictions=("Scattered", "In one block", "It makes no difference"),
        correct_prediction=1,
        task="Take five steps in each scene, and click a cooperator to see what it earns.",
        answer="In five steps scattered cooperators lose over half their number, while the block"
        " grows: inside it, cooperators gain from each other's contributions.",
        scene={"size": 30, "r": 3.6, "delta": 2, "initial": 1 / 9},
        contrast={"initial": "cluster"},
        labels=("scattered", "one block"),
        tally_steps=5,
    ),
    Lesson(
        name="greed",
        title="The greedy organiser",
        idea="Agents: one rule inside each player changes the fate of the whole population.",
        question="Organisers keep most of their group's goods. What does that do to cooperation?",
        predictions=("It harms it", "It helps it", "Nothing"),
        correct_prediction=1,
        answer="With equal shares, cooperators die out. With w_L = 0.8 they take over: more of"
        " each contribution returns to the contributor, and r* falls below r.",
        scene={"size": 30, "r": 3.2, "delta": 1},
        contrast={"w_l": 0.8},
        labels=("equal shares", "w_L = 0.8"),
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
        scene={"size": 30, "r": 4.1, "delta": 0.5},
        contrast={"w_r": 0.8},
        labels=("w_R = 0", "w_R = 0.8"),
    ),
    Lesson(
        name="conflict",
        title="Greed against self-confidence",
        idea="Emergence: two rules together can do what neither does alone.",
        question="Greed helps and self-confidence harms. If both are one weight w, which w is best"
        " for cooperation?",
        predictions=("The lowest", "The highest", "One in between"),
        correct_prediction=2,
        task="The effect is too small to see in one run, so tally many.",
        answer="Along the diagonal r* falls, then rises. At r = 5.1, cooperation is disfavoured"
        " at w = 0 and at w = 0.9, but favoured at the w₀ between them.",
        scene={"size": 5, "r": 5.1, "delta": 0.01, "w": 0},
        contrast={"w": optimal_w(size=5)},
        labels=("w = 0", "w = w₀"),
        tally_runs=10_000,
        answer_tab="Theory",
    ),
    Lesson(
        name="replication",
        title="What one run proves",
        idea="Replication: a claim about a random model is a claim about many runs.",
        question="At r = 5, theory says that cooperation is favoured. How often will it win?",
        predictions=("A little over half the time", "Nearly always", "Always"),
        correct_prediction=0,
        task="Play each scene with a few new seeds, then tally many runs.",
        answer="Defectors still win over four runs in ten. At r = 3, below r*, single runs look"
        " just the same: only many of them tell the two apart.",
        scene={"size": 8, "r": 5, "delta": 0.01},
        contrast={"r": 3},
        labels=("r = 5", "r = 3"),
        tally_runs=1000,
    ),
    Lesson(
        name="mixing",
        title="Does space matter?",
        idea="Structure: who meets whom is part of the model.",
        question="A hundred players do well on a lattice. What if all are each other's neighbours?",
        predictions=("Cooperators do better still", "Defectors take over", "Nothing changes"),
        correct_prediction=1,
        answer="On the lattice cooperators nearly always take over. Well mixed, they nearly never"
        " do: all get the same goods, so a cooperator is poorer by its cost, whatever r is.",
        scene={"size": 10, "r": 6, "delta": 1},
        contrast={"size": None, "network": "complete(100)"},
        labels=("lattice", "well mixed"),
    ),
    Lesson(
        name="hubs",
        title="Hubs",
        idea="Networks: players who follow one rule can differ by where they stand.",
        question="In a karate club, one member cooperates and all copy blindly. Does it matter"
        " whether that member has 17 friends or one?",
        predictions=("No", "With 17 it spreads twice as often", "With 17, some 17 times as often"),
        correct_prediction=2,
        task="Most single runs end soon, so tally many.",
        answer="From the hub, cooperation takes over in about 11% of runs; from the member with one"
        " friend, in under 1%. Without selection, a player counts as much as it has neighbours.",
        scene={"network": "karate", "r": 4, "delta": 0, "initial": _karate_start(33)},
        contrast={"initial": _karate_start(11)},
        labels=("17 friends", "one friend"),
        tally_runs=10_000,
    ),
    Lesson(
        name="coexistence",
        title="Must one side win?",
        idea="Steady states: a population can keep changing while its average stands still.",
        question="Earnings count strongly, and each player compares itself with just one neighbour"
        " (the Fermi rule). Who wins at r = 4?",
        predictions=("The cooperators", "The defectors", "Neither: they go on side by side"),
        correct_prediction=2,
        answer="With the Fermi rule about half cooperate for as long as you watch: clusters grow"
        " while defectors eat into them. With the paper's rule, cooperators take over.",
        scene={"size": 60, "r": 4, "delta": 2, "rule": "fermi", "income": "summed"},
        contrast={"rule": "death_birth"},
        labels=("Fermi rule", "the paper's rule"),
        tally_runs=20,
        tally_steps=2000,
        tally_window=1000,
    ),
)
LESSONS_BY_NAME = {lesson.name: lesson for lesson in LESSONS}
