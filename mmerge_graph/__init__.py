"""Learn Markov models from example sequences by model merging.

>>> import mmerge_graph as mm
>>> history = mm.merge(["a b", "a c", "a b a c"], states=2)
>>> history.model.nodes[2]["outputs"]
{'b': 0.5, 'c': 0.5}

The public names are listed in ``__init__.pyi``. Each is imported when it is first used.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
