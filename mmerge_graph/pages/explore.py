"""The live page: type examples, steer the merging, and see the model change."""

import atexit
import contextlib
import sys
import threading
import time
import webbrowser

from mmerge_graph.base.errors import MergeError
from mmerge_graph.corpus.negatives import read_negatives
from mmerge_graph.corpus.read import CorpusLike, read_corpus
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.pages.live.material import setup_for
from mmerge_graph.pages.live.presets import FIGURE_1
from mmerge_graph.pages.live.server import Server

_WAIT_FOR_BROWSER = 2  # seconds


class LivePage:
    """A page that is being served, or was.

    Attributes
    ----------
    url
        Its address, with the secret.
    model
        The model that it last showed; None before the first.
    """

    def __init__(self, server: Server) -> None:
        self._server, self.url = server, server.url
        atexit.register(self.close)

    @property
    def model(self) -> MarkovModel | None:
        return self._server.session.model

    def close(self) -> None:
        """Stop serving, and stop any work."""
        self._server.close()
        atexit.unregister(self.close)

    def __repr__(self) -> str:
        return f"<LivePage at {self.url}>"


def explore(
    corpus: CorpusLike | None = None,
    *,
    negatives: CorpusLike | None = None,
    wait: bool | None = None,
) -> LivePage:
    """Serve the live page on this machine, print its address, and open it in the browser.

    It returns the page: ``.model`` is the model that it last showed, and ``.close()`` ends it.

    Parameters
    ----------
    corpus, negatives
        The examples and counter-examples to begin with. By default, those of the paper's Figure 1.
    wait
        Whether to return only after Ctrl-C, which closes the page. By default a script waits,
        since the page would end with it, and a notebook or a prompt does not.

    Examples
    --------
    >>> page = mm.explore(["ab", "abab"], negatives=["aba"])  # doctest: +SKIP
    The live page is at http://127.0.0.1:41537/…/
    >>> page.model  # doctest: +SKIP
    <MarkovModel of 2 states, 4 edges>
    """
    setup = FIGURE_1
    if corpus is not None:
        training = read_corpus(corpus)
        setup = setup_for(training, read_negatives(negatives, training))
        setup.check_size()
    elif negatives is not None:
        raise MergeError("Counter-examples need examples: give a corpus too.")
    page = LivePage(Server(setup))
    if _is_interactive() if wait is None else not wait:
        _announce(page.url)
        return page
    with contextlib.closing(page), contextlib.suppress(KeyboardInterrupt):
        _announce(page.url, "Press Ctrl-C to end it.")
        while True:
            time.sleep(1)
    return page


def _announce(url: str, *more: str) -> None:
    print(f"The live page is at {url}", *more, sep="\n", flush=True)
    # Some browsers do not return until they are closed.
    opener = threading.Thread(target=webbrowser.open, args=(url,), daemon=True)
    opener.start()
    opener.join(_WAIT_FOR_BROWSER)


def _is_interactive() -> bool:
    """Whether Python goes on after the caller's code: at a prompt, or in a notebook."""
    ipython = sys.modules.get("IPython")
    in_ipython = ipython is not None and ipython.get_ipython() is not None
    return in_ipython or hasattr(sys, "ps1") or bool(sys.flags.inspect)
