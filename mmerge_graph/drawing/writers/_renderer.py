"""A script that renders DOT with pygraphviz, in a process that can be stopped.

It reads a pickle of (import path, format, DOT texts), and writes a pickle of the pictures.
"""

import pickle
import sys


def with_pygraphviz(sources: list[str], ending: str) -> list[bytes]:
    import pygraphviz

    return [pygraphviz.AGraph(string=source).draw(format=ending, prog="nop2") for source in sources]


def main() -> None:
    sys.path[:], ending, sources = pickle.load(sys.stdin.buffer)
    pickle.dump(with_pygraphviz(sources, ending), sys.stdout.buffer)


if __name__ == "__main__":
    main()
