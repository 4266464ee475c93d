"""``python -m mmerge_graph`` is the ``mmerge`` command."""

import sys

from mmerge_graph.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
