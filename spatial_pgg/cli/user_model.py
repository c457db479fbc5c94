"""Handle a user's model on the command line: `--model`, `--set` and a trial step."""

from typing import Any

from ..custom.description import CustomModel
from ..engines import MESA
from ..errors import InputError, invalid_value
from ..experiments.plan import model_for, own_declared
from ..files.settings import parse_custom_parameter
from ..parameters import Parameters


def parse_set_flags(model: type | None, flags: dict[str, Any]) -> dict[str, list[Any]]:
    """What `--set` says."""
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
    if (custom := model_for(MESA, model)) is None:
        raise InputError("set is for the parameters of your own model; name that with --model")
    declared = own_declared(custom, texts)
    return {name: parse_custom_parameter(declared[name], text) for name, text in texts.items()}


def try_one_step(model: CustomModel, point: Parameters, shows_reporters: bool) -> None:
    """One step finds most mistakes, before a folder is made or a worker started."""
    try:
        run = MESA.new_stepper(point, 0, model)
        if run.running:
            run.step()
        if shows_reporters:
            run.reports()
    except Exception as error:
        raise InputError(getattr(error, "users_line", str(error))) from None
