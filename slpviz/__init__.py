"""See inside grammar-compressed text. `__init__.pyi` lists the public names; all else is private."""

import lazy_loader

# Each is imported on first use, so that a command loads only what it needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
