"""Option prices to a stated accuracy, by finite differences, free boundaries and trees.

>>> import freebound as fb
>>> put = fb.Option(fb.Put(100), fb.American(1))
>>> round(fb.price(put, fb.BlackScholes(spot=100, rate=0.05, yield_=0.02, vol=0.2)).value, 4)
6.6607

The names are those of the C++ library, and any number may be an array. docs/python.md is the guide. `engine` says which
build of the engine is running.
"""
import importlib.metadata as _metadata

from . import fd as fd  # noqa: F401
from ._books import *  # noqa: F401, F403
from ._contracts import *  # noqa: F401, F403
from ._errors import *  # noqa: F401, F403
from ._fitting import *  # noqa: F401, F403
from ._listed_models import *  # noqa: F401, F403
from ._methods import *  # noqa: F401, F403
from ._models import *  # noqa: F401, F403
from ._pricing import *  # noqa: F401, F403
from ._results import *  # noqa: F401, F403
from ._risk import *  # noqa: F401, F403
from ._scenarios import *  # noqa: F401, F403
from ._solutions import *  # noqa: F401, F403
from ._surface_files import *  # noqa: F401, F403
from ._native import engine as engine  # noqa: F401

__version__ = _metadata.version("freebound")

# A pickle names its class by this module, so that the private ones may change.
for _public in [value for value in globals().values() if isinstance(value, type)]:
    _public.__module__ = __name__
fd.End.__module__ = fd.__name__
