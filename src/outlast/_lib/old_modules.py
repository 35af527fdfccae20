"""Opens pickles that name a public function or method by the private module in which it once was.

Today's pickles name `outlast` alone, so this list does not grow when a file moves.
"""

import sys
from types import ModuleType

# Python imports a module's parent first, so a parent that is gone is listed too.
_OLD_MODULES = [
    "_data.life_file",
    "_data.lives.reader",
    "_distributions",
    "_distributions.base",
    "_distributions.fixed",
    "_distributions.hot_standby",
    "_distributions.mixture",
    "_distributions.table",
    "_repair.inspection",
    "_standby.failure_count",
    "_standby.kit",
    "_standby.renewal",
    "_standby.sizing",
]


def forward_to(package: ModuleType) -> None:
    """Make each old module give the package's public names."""

    def public_name(name: str) -> object:
        if name.startswith("_"):  # tools that walk sys.modules ask for such names
            raise AttributeError(name)
        return getattr(package, name)

    for name in _OLD_MODULES:
        module = ModuleType(f"{package.__name__}.{name}")
        vars(module)["__getattr__"] = public_name
        sys.modules[module.__name__] = module
