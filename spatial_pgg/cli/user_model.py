"""Handle a user's model on the command line: `--model`, `--set` and a trial step."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from ..custom.description import CustomModel
from ..custom.loading import load_model
from ..engines import MESA
from ..errors import InputError, invalid_value
from ..experiments.plan import check_custom_parameters, model_for
from ..files.settings import parse_custom_parameter, parse_setting
from ..games.classes import game_of
from ..parameters import Parameters
from ..values.declarations import Parameter
from ..values.kinds import Kinds


class ChosenModel:
    """The model that a command is to run. `cls` is the user's subclass, or None if there is none.

    The class is not checked until it is first used, so that mistakes in the flags and files are
    reported first.
    """

    def __init__(self, cls: type | None) -> None:
        self.cls = cls

    @classmethod
    def from_flags(cls, flags: dict[str, Any]) -> "ChosenModel":
        """Load the file that `--model` names, if the flag was given."""
        return cls(load_model(flags["model"]) if "model" in flags else None)

    @cached_property
    def custom(self) -> CustomModel | None:
        """The model as the Mesa engine runs it, or None for the built-in model without edits."""
        return model_for(MESA, self.cls)

    @property
    def parameters(self) -> dict[str, Parameter]:
        """The parameters that the user's model declares, by name."""
        return self.custom.parameters if self.custom else {}

    @property
    def kinds(self) -> Kinds | None:
        """The kinds of player, if the model is a game."""
        game = game_of(self.cls) if self.cls else None
        return game.kinds if game else None


def parse_initial_flag(model: ChosenModel, flags: dict[str, Any]) -> None:
    """Replace the text of `--initial` in the flags by its list of values.

    This must wait until the model is known, since a pattern file may name the kinds of a game.
    """
    if "initial" in flags:
        flags["initial"] = parse_setting("initial", flags["initial"], kinds=model.kinds)


def parse_set_flags(model: ChosenModel, flags: dict[str, Any]) -> dict[str, list[Any]]:
    """Return the list of values that each `--set NAME=X` gives to a parameter of the model."""
    texts = {}
    for item in flags.get("set", []):
        name, equals, text = item.partition("=")
        name = name.strip().replace("-", "_")
        if not equals:
            raise invalid_value("set", item, "a name and its value, like fine=0.5")
        if name in texts:
            raise InputError(f"{name} is set twice; give its values as one list, like {name}=0,1")
        texts[name] = text
    if not texts:
        return {}
    if model.custom is None:
        raise InputError(
            "--set is for the parameters of your own model; name its file with --model"
        )
    declared = check_custom_parameters(model.custom, texts)
    return {name: parse_custom_parameter(declared[name], text) for name, text in texts.items()}


def try_one_step(model: CustomModel, point: Parameters, shows_reporters: bool) -> None:
    """Run one step of a user's model, and raise InputError if it fails.

    This finds most mistakes before a folder is made or a worker is started. If `shows_reporters`
    is true, the model's reporters (the functions that measure it) are called too. A game needs no
    trial, since it has been checked with its points.
    """
    if model.is_plain_game:
        return
    with errors_as_bad_input():
        run = MESA.new_stepper(point, 0, model)
        if run.running:
            run.step()
        if shows_reporters:
            run.reports()


@contextmanager
def errors_as_bad_input() -> Iterator[None]:
    """Turn any error from trying a user's model into an InputError with the same message.

    Nothing has been saved yet, so `pgg` should exit with the code for bad input. It does that only
    for an InputError without the attribute `users_line`.
    """
    try:
        yield
    except Exception as error:
        raise InputError(getattr(error, "users_line", str(error))) from None
