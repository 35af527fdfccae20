"""Exact reliability of systems with spares and of fibre bundles."""

import sys as _sys
import types as _types
import typing as _typing

from outlast._lib import old_modules as _old_modules
from outlast._lib import providers as _providers

__version__ = "0.1.0"

# What `Distribution` and the checks of arguments hand on to the layers above them.
_providers.register(
    tabulate="outlast._tables.table:Table",
    to_scipy="outlast._interop.to_scipy:new_style_scipy",
    from_foreign="outlast._interop.convert:from_foreign",
)
_old_modules.forward_to(_sys.modules[__name__])

if _typing.TYPE_CHECKING:
    from outlast._api import *  # noqa: F403
else:

    def _load():
        """NumPy and the kernels load here, so that a program which uses no name pays nothing."""
        from outlast import _api

        public = {
            name: item for name, item in vars(_api).items() if name[0] != "_" and callable(item)
        }
        for item in public.values():
            methods = [x for x in vars(item).values() if isinstance(x, _types.FunctionType)]
            for named in item, *methods:
                named.__module__ = __name__  # pickles give this, and so outlive a move of its file
        globals().update(public, __all__=sorted(public))

    def __getattr__(name):
        if name == "__all__" or not name.startswith("_"):
            _load()
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__():
        _load()
        return sorted(globals())
