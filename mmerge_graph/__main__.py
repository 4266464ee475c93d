"""``python -m mmerge_graph`` is the ``mmerge`` command."""

from mmerge_graph.cli.main import run_and_exit

if __name__ == "__main__":
    run_and_exit()
