"""The live page: type examples, steer the merging, and see the model change."""

import atexit
import contextlib
import sys
import threading
import time
import webbrowser
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from mmerge_graph.base.errors import MergeError
from mmerge_graph.corpus.negatives import read_negatives
from mmerge_graph.corpus.read import CorpusLike, read_examples
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.model.graph import MarkovModel
from mmerge_graph.pages.live.material import setup_for
from mmerge_graph.pages.live.presets import FIGURE_1
from mmerge_graph.pages.live.server import Server
from mmerge_graph.pages.live.session import Session
from mmerge_graph.pages.live.setup import Setup

if TYPE_CHECKING:
    from mmerge_graph.pages.live.widget import PageWidget

_WAIT_FOR_BROWSER = 2  # seconds
_EXTRA = (
    "If the page does not appear, as in Colab or wherever the kernel is on another machine, "
    'install the notebook extra: pip install "mmerge_graph[notebook]". Then reload this tab.'
)
_FRAME = (
    '<iframe src="{url}" title="Model merging, live" allow="clipboard-write" '
    'style="width: calc(100% - 2px); height: 680px; border: 1px solid #d9dfe5"></iframe>'
    "<p><small>{note}</small></p>"
)


class LivePage:
    """A live page, open or closed.

    Attributes
    ----------
    url
        Its address, with the secret. A page in a notebook's cell is served once this is asked for.
    model
        The model that it last showed, which in the Grammar view is the grammar.
        None before the first.
    """

    def __init__(self, setup: Setup, port: int) -> None:
        self._session, self._port = Session(setup), port
        self._server: Server | None = None
        self._widget: PageWidget | None = None
        self._shown_in: int | None = None
        atexit.register(self.close)

    @property
    def url(self) -> str:
        if self._server is None:
            in_frame = self._shown_in is not None and self._widget is None
            self._server = Server(self._session, self._port, in_frame)
            if self._session.is_closed:
                self._server.close()
        return self._server.url

    @property
    def model(self) -> MarkovModel | Grammar | None:
        return self._session.model

    def close(self) -> None:
        """Stop serving, and stop any work."""
        self._session.close()
        if self._server is not None:
            self._server.close()
        atexit.unregister(self.close)

    def __repr__(self) -> str:
        return f"<LivePage at {self.url}>" if self._server else "<LivePage in a notebook>"

    def _ipython_display_(self) -> None:
        if self._shown_in is None:
            print(self)
        elif self._shown_in != _ipython().execution_count:  # `explore` has shown it in this cell.
            self._show_in_cell()

    def _show_in_cell(self) -> None:
        self._shown_in = _ipython().execution_count
        display = sys.modules["IPython.display"].display
        if find_spec("anywidget"):
            from mmerge_graph.pages.live.widget import PageWidget

            self._widget = self._widget or PageWidget(self._session)
            display(self._widget)
        else:
            frame = _FRAME.format(url=self.url, note=_EXTRA)
            display({"text/html": frame, "text/plain": f"{self!r}. {_EXTRA}"}, raw=True)


def explore(
    corpus: CorpusLike | None = None,
    *,
    negatives: CorpusLike | None = None,
    wait: bool | None = None,
    port: int | None = None,
) -> LivePage:
    """Open the live page: in a notebook in the cell, and otherwise in the browser.

    A notebook whose kernel is on another machine needs the ``notebook`` extra.

    Parameters
    ----------
    corpus, negatives : corpus, optional
        The examples and counter-examples to begin with. By default, those of the paper's Figure 1.
    wait : bool, optional
        Whether to return only after Ctrl-C, which closes the page. By default a script waits,
        since the page would end with it, and a notebook or a prompt does not.
    port : int, optional
        The port to serve on; 0 takes a free one. With a port, or with ``wait=True``, a notebook's
        page opens in the browser instead.

    Returns
    -------
    LivePage
        Its ``model`` is the one that it last showed, ``url`` its address, and ``close()`` ends it.

    Examples
    --------
    >>> page = mm.explore(["ab", "abab"], negatives=["aba"])  # doctest: +SKIP
    The live page is at http://127.0.0.1:41537/…/
    >>> page.model  # doctest: +SKIP
    <MarkovModel of 2 states, 4 edges>
    """
    setup = FIGURE_1
    if corpus is not None:
        training = read_examples(corpus)
        setup = setup_for(training, read_negatives(negatives, training))
        setup.check_size()
    elif negatives is not None:
        raise MergeError("Counter-examples need examples: give a corpus too.")
    if port is not None and (isinstance(port, bool) or port not in range(1 << 16)):
        raise MergeError(f"The port must be a whole number from 0 to 65535, not {port!r}.")
    page = LivePage(setup, int(port or 0))
    if port is None and not wait and _is_notebook():
        page._show_in_cell()
        return page
    try:
        url = page.url
    except MergeError:
        page.close()
        raise
    if _is_interactive() if wait is None else not wait:
        _announce(url)
        return page
    with contextlib.closing(page), contextlib.suppress(KeyboardInterrupt):
        _announce(url, "Press Ctrl-C to end it.")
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
    return _ipython() is not None or hasattr(sys, "ps1") or bool(sys.flags.inspect)


def _is_notebook() -> bool:
    """Whether a kernel runs the code. Spyder's console has one, but cannot show a widget."""
    return hasattr(_ipython(), "kernel") and "spyder_kernels" not in sys.modules


def _ipython() -> Any:
    module = sys.modules.get("IPython")
    return module and module.get_ipython()
