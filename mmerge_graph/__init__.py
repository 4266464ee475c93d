"""Learn Markov models from example sequences by model merging.

>>> import mmerge_graph as mm
>>> history = mm.merge(["a b", "a c", "a b a c"], states=2)
>>> history.model.nodes[2]["outputs"]
{'b': 0.5, 'c': 0.5}

Start with `learn`, `learn_grammar`, `merge`, `draw` and `compare`. The manual's ``docs/api.md``
lists the names and attributes that later releases will keep; any others may change.
"""


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version(__name__)
    # Even the loader waits for first use, so that the command can take over Ctrl-C at once.
    import lazy_loader

    find, _, public = lazy_loader.attach_stub(__name__, __file__)
    globals()[name] = found = public if name == "__all__" else find(name)
    return found


def __dir__() -> list[str]:
    import mmerge_graph

    return list(mmerge_graph.__all__)
