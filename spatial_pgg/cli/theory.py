"""`pgg theory`: print what the theory of weak selection predicts, without simulating.

It gives r*, the r above which cooperation is favoured. It also gives w₀: if the weights w_L and w_R
are equal, r* is lowest when both are w₀. For a given r it adds ρ, the chance that cooperators take
over.
"""

import itertools
import json
import math
from typing import Any

from ..errors import InputError
from ..files.networks import as_network
from ..notices import flush_notices
from ..parameters import FROZEN_NOTE, Parameters, expand_common_weight
from ..theory.weak_selection import Theory, predicted_fixation
from ..values.limits import MAX_POINTS, MAX_SIZE, MODEL_SIZE, THEORY_CAPACITY
from ..visualization.labels import describe

# The settings that are named in the first line of an answer.
_HEADING = ("network", "size", "neighborhood", "rule", "income", "w_l", "w_r")


def run(settings: dict[str, Any]) -> None:
    as_json = settings.pop("json", False)
    count = math.prod(map(len, settings.values()))
    if count > MAX_POINTS:
        raise InputError(f"theory takes at most {MAX_POINTS:,} points, not {count:,}")
    if "network" in settings:
        settings["network"] = [as_network(each, THEORY_CAPACITY) for each in settings["network"]]
    answers = [
        _compute_answer(expand_common_weight(dict(zip(settings, combination, strict=True))))
        for combination in itertools.product(*settings.values())
    ]
    flush_notices()
    if as_json:
        finite = [_with_nulls(answer) for answer in answers]
        print(json.dumps(finite if count > 1 else finite[0], indent=2))
    else:
        print("\n\n".join(map(_format_answer, answers)))


def _with_nulls(answer: dict[str, Any]) -> dict[str, Any]:
    """Return the answer with None in place of infinity and NaN, which JSON lacks."""
    return {
        name: None
        if value == math.inf or (isinstance(value, float) and math.isnan(value))
        else value
        for name, value in answer.items()
    }


def _compute_answer(given: dict[str, Any]) -> dict[str, Any]:
    """Return the predictions for one value of each parameter, under the keys that --json prints."""
    # The size is checked separately from the other parameters, because here it may be infinite.
    size = given.pop("size", None)
    point = Parameters.checked(**given)
    theory = Theory.checked(size, point.neighborhood, point.network, point.rule, point.income)
    r_star = theory.r_star(point.w_l, point.w_r)
    best = theory.best_weight()
    if network := point.network:
        answer = {"network": network.name, "nodes": network.sites, "edges": network.edge_count}
    else:
        answer = {"size": size or MODEL_SIZE, "neighborhood": point.neighborhood}
    answer |= {name: getattr(point, name) for name in ("rule", "income") if name in given}
    answer |= {"w_l": point.w_l, "w_r": point.w_r, "r_star": r_star, "optimal_w": best}
    answer["r_star_at_optimal_w"] = math.inf if math.isnan(best) else theory.r_star(best, best)
    if "r" in given:
        answer |= {name: point.plain()[name] for name in ("r", "delta", "cost", "initial")}
        answer["favored"] = point.r > r_star and point.w_r < 1 and point.delta > 0
        is_finite = size is None or size <= MAX_SIZE
        answer["rho_theory"] = predicted_fixation(size=size, **given) if is_finite else math.nan
    return answer


def _format_answer(answer: dict[str, Any]) -> str:
    r_star = answer["r_star"]
    lines = [describe(answer, (name for name in _HEADING if name in answer))]
    if math.isinf(r_star):
        lines.append("r* is infinite: under weak selection, no r favours cooperation")
    else:
        lines.append(f"r* = {r_star:.4f}: above it, weak selection favours cooperation")
    if not math.isnan(answer["optimal_w"]):
        lines.append(
            f"w₀ = {answer['optimal_w']:.4f}: setting w_L = w_R = w₀ gives"
            f" r* = {answer['r_star_at_optimal_w']:.4f}, the lowest for equal weights"
        )
    if answer["w_r"] == 1:
        lines.append(f"{FROZEN_NOTE} r* is the limit as w_R → 1.")
    if "r" in answer:
        verdict = "favours" if answer["favored"] else "does not favour"
        lines.append(f"r = {answer['r']:g} {verdict} cooperation")
        if not math.isnan(answer["rho_theory"]):
            setting = describe(answer, ("delta", "initial"))
            lines.append(f"ρ ≈ {answer['rho_theory']:.5f} ({setting}; diffusion approximation)")
    return "\n".join(lines)
