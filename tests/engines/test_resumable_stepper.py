"""Single updates of a user's model make the same run as its whole steps, whatever its step does."""

import random
from contextlib import suppress
from pathlib import Path

import pytest

from spatial_pgg import PublicGoodsModel
from spatial_pgg.custom.description import CustomModel
from spatial_pgg.custom.loading import load_model
from spatial_pgg.engines.agents.resumable_stepper import (
    CATCHES_EVERYTHING,
    DOES_NOT_REPEAT,
    MAKES_NO_UPDATES,
    ResumableStepper,
)
from spatial_pgg.experiments.points import point_for
from spatial_pgg.values.limits import MESA_CAPACITY
from tests.subclasses import model_with
from tests.town import Town

EXAMPLES = sorted((Path(__file__).parents[2] / "examples/rules").glob("*.py"))
SETTINGS = {"size": 4, "r": 4, "delta": 1}


class Seasons(Town):
    """This step has work before, between and after two rounds, and catches every error."""

    def step(self):
        self.r = self.random.uniform(2, 6) + self.steps
        try:
            super().step()
            self.players[0].strategy = self.random.randrange(2)
            for _ in range(3):
                self.update()
        except Exception:
            self.r = 0


def stepper_of(model, **settings):
    custom = CustomModel(model)
    point = point_for(custom, SETTINGS | settings, MESA_CAPACITY)
    return ResumableStepper(point, 1, custom), point


def whole_state(model):
    wealth = [getattr(player, "wealth", 0) for player in model.players]
    record = model.datacollector.model_vars
    return model.steps, model.strategies.tolist(), wealth, record, model.random.getstate()


def update(stepper, point):
    """Make one update as the page does: from a saved state, which is not the latest one."""
    state = stepper.save()
    stepper.save()
    stepper.resume(state, point)
    return stepper.update()


@pytest.mark.parametrize(
    "model", [Town, Seasons, *EXAMPLES], ids=lambda x: getattr(x, "stem", None)
)
def test_single_updates_lead_to_the_state_that_steps_lead_to(model):
    model = load_model(str(model)) if isinstance(model, Path) else model
    stepper, point = stepper_of(model)
    stepped = model(**SETTINGS, rng=1)
    for _ in range(2):
        update(stepper, point)
        while stepper.save().updates_into_step:
            update(stepper, point)
        stepped.step()
        assert whole_state(stepper.model) == whole_state(stepped)
    update(stepper, point)
    if stepper.save().updates_into_step:
        stepper.step()  # This finishes the step that has begun.
    stepped.step()
    assert whole_state(stepper.model) == whole_state(stepped)


def test_an_update_is_explained_by_the_model_just_before_it():
    stepper, point = stepper_of(Seasons)
    for _ in range(2 * (16 + 3)):
        state = stepper.save()
        report, became, before = update(stepper, point)
        before = before or stepper.model_at(state, point)
        chances = before.grid.player_at(report.site).imitation_chances()
        assert report.probabilities == {player.pos: p for player, p in chances.items()}
        assert became == before.grid.player_at(report.source).strategy


def test_painting_and_a_new_value_take_effect_at_their_moment_within_the_step():
    stepper, point = stepper_of(Town)
    for _ in range(5):
        update(stepper, point)
    painted = stepper.strategies.copy()
    painted[:2] = 1
    stepper.set_strategies(painted)
    fined = point.with_own({"fine": 5}, CustomModel(Town).parameters)
    update(stepper, fined)
    stepper.step()

    class Interrupted(Town):
        made = 0

        def update(self):
            if self.made == 5:
                self.fine = 5
                for player in self.players[:8]:
                    player.strategy = 1
            self.made += 1
            return super().update()

    expected = Interrupted(**SETTINGS, rng=1)
    expected.step()
    assert whole_state(stepper.model) == whole_state(expected)


def test_a_step_without_updates_is_made_whole_and_says_why():
    class Shuffled(PublicGoodsModel):
        def step(self):
            self.agents.shuffle_do("take_turn")

    stepper, point = stepper_of(Shuffled)
    assert update(stepper, point) is None
    assert stepper.model.steps == 1 and MAKES_NO_UPDATES in stepper.save().notes


def test_a_step_that_does_not_repeat_is_made_whole_and_says_why():
    outside = random.Random(1)

    def toss(player):
        player.strategy = outside.randrange(2)

    stepper, point = stepper_of(model_with(take_turn=toss))
    reports = [update(stepper, point) for _ in range(14)]
    assert reports[-1] is None and DOES_NOT_REPEAT in stepper.save().notes
    assert stepper.save().updates_into_step == 0 < stepper.model.steps


def test_so_is_a_step_that_draws_from_a_global_generator_or_cannot_be_paused():
    class Lucky(Town):
        def step(self):
            self.players[0].wealth += random.random()
            super().step()

    class Careless(PublicGoodsModel):
        def step(self):
            for _ in self.players:
                with suppress(BaseException):
                    self.update()

    for model, note in ((Lucky, DOES_NOT_REPEAT), (Careless, CATCHES_EVERYTHING)):
        stepper, point = stepper_of(model)
        assert update(stepper, point) is None and note in stepper.save().notes
    whole = Careless(**SETTINGS, rng=1)
    whole.step()
    assert whole_state(stepper.model) == whole_state(whole)


def test_only_a_parameter_that_is_kept_as_it_is_can_change_live():
    class Mixed(PublicGoodsModel):
        def __init__(self, kept=0.5, doubled=0.0, used=1, mutation=0.0, **settings):
            super().__init__(mutation=mutation, **settings)
            self.kept, self.doubled = kept, 2 * doubled

    stepper, point = stepper_of(Mixed)
    declared = CustomModel(Mixed).parameters
    live = {x for x in declared if stepper.can_change_live({x}, point.with_own({x: 1}, declared))}
    assert live == stepper.live_parameters == {"kept"}
