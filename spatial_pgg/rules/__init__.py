"""The update rules, which say whom a player copies. Each has one module in this package.

To add a rule, add a module that defines `RULE = UpdateRule(...)`. It then becomes a value of the
`rule` parameter, and the exact engine can solve it. The Mesa agents and the fast engine reject the
rule until you implement it in each of them. The formula for r* rejects it unless its `UpdateRule`
has a `theory_term`.
"""

import pkgutil
from importlib import import_module

from .death_birth import RULE as DEATH_BIRTH
from .declaration import UpdateRule


def _find_rules() -> dict[str, UpdateRule]:
    """Return {name: rule} for all the rules in this package, starting with death–birth."""
    rules = {DEATH_BIRTH.name: DEATH_BIRTH}
    for found in pkgutil.iter_modules(__path__):
        module = import_module(f"{__name__}.{found.name}")
        if hasattr(module, "RULE"):
            rules[module.RULE.name] = module.RULE
    return rules


RULES = _find_rules()
