"""Survey adjustment with correlated instrument errors.

__init__.pyi lists the public names. Each is imported on first use, so that a command starts with only what it needs.
"""

import lazy_loader

from surveyadj.version import VERSION

__version__ = VERSION
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
