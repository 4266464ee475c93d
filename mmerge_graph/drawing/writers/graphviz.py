"""From DOT to the bytes of a picture, through pygraphviz or else an installed Graphviz."""

import math
import os
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from mmerge_graph.base.errors import MergeError
from mmerge_graph.base.progress import task
from mmerge_graph.drawing.writers._renderer import with_pygraphviz

TIME_LIMIT = 120  # seconds; a default picture needs well under one

# The pictures for one process, and one time limit. Fewer would not pay for starting it.
_LEAST_BATCH, _MOST_BATCH = 40, 250
_PROCESSES = 2


def rendered(sources: list[str], ending: str, isolated: bool) -> list[bytes]:
    """Each graph as ``svg``, ``png`` or ``pdf``. An `isolated` rendering has a time limit."""
    size = min(max(math.ceil(len(sources) / _PROCESSES), _LEAST_BATCH), _MOST_BATCH)
    batches = [sources[first : first + size] for first in range(0, len(sources), size)]
    paint, pictures = _in_a_process if isolated else with_pygraphviz, []
    with task("Rendering", len(sources)) as advance, ThreadPoolExecutor(_PROCESSES) as pool:
        each = pool.map if isolated and batches[1:] else map
        try:
            for painted in each(partial(paint, ending=ending), batches):
                pictures += painted
                advance(len(painted))
        except (subprocess.CalledProcessError, OSError, ImportError) as failure:
            pictures += _with_graphviz(sources[len(pictures) :], ending, failure)
    return [_undated(picture) if ending == "pdf" else picture for picture in pictures]


def _in_a_process(sources: list[str], ending: str) -> list[bytes]:
    # A script of its own, because multiprocessing would run the user's script again.
    script = Path(__file__).with_name("_renderer.py")
    job = pickle.dumps((sys.path, ending, sources))
    pictures: list[bytes] = pickle.loads(_run([sys.executable, "-P", str(script)], job))
    return pictures


def _with_graphviz(sources: list[str], ending: str, failure: Exception) -> list[bytes]:
    if program := shutil.which("dot"):
        command = [program, "-Kneato", "-n2", f"-T{ending}"]
        try:
            return [_run(command, source.encode()) for source in sources]
        except (subprocess.CalledProcessError, OSError) as error:
            failure = error
    said = (getattr(failure, "stderr", b"") or b"").decode(errors="replace").strip() or str(failure)
    raise MergeError(
        f"Graphviz cannot run: {said.splitlines()[-1]}. Install it (on Debian or Ubuntu: "
        "apt install graphviz), or write a .dot file, which needs nothing."
    )


def _run(command: list[str], given: bytes) -> bytes:
    # The length of a PDF's date depends on the time zone, and its offsets on that length.
    settings = os.environ | {"TZ": "UTC"}
    # A pipe for the errors would be waited for until every process that inherits it ends. Under
    # Wine, the font library starts one that lasts as long as we do.
    try:
        with tempfile.TemporaryFile() as errors:
            done = subprocess.run(
                command,
                input=given,
                stdout=subprocess.PIPE,
                stderr=errors,
                timeout=TIME_LIMIT,
                env=settings,
            )
            errors.seek(0)
            done.stderr = errors.read()
    except subprocess.TimeoutExpired:
        raise MergeError(
            f"Graphviz was stopped after {TIME_LIMIT} seconds. Draw fewer states or stages."
        ) from None
    done.check_returncode()
    return done.stdout


def _undated(pdf: bytes) -> bytes:
    """Blank out the date, keeping the offsets that a PDF depends on."""
    return re.sub(rb"/CreationDate \(D:[^)]*\)", lambda date: b" " * len(date[0]), pdf)
