"""Other learners of phrase-structure grammars. Each setting gives a `Grammar`, or None if it fails.

Set MADIOS to a build of github.com/shaobohou/madios (``g++ -std=gnu++98 -fpermissive``),
and GITTA to a clone of github.com/twinters/gitta whose requirements are installed.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path

from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.rules import Category

SECONDS = 15

# Its tokenizer would need a download, and the tokens are apart already.
_GITTA = """
import sys, nltk
nltk.word_tokenize = nltk.tokenize.word_tokenize = str.split
from gitta import grammar_induction
grammar = grammar_induction.induce_grammar_using_template_trees(
    sys.stdin.read().splitlines(), relative_similarity_threshold=float(sys.argv[1])
)
print(grammar.to_json())
"""


def adios(examples, eta, alpha, window):
    lines, tokens = _in_plain_words(examples)
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "corpus.txt").write_text("".join(f"* {one} #\n" for one in lines))
        output = _output([os.environ["MADIOS"], file, eta, alpha, window, 0.65])
    if output is None:
        return None
    rules = [line.split() for line in output.rpartition("S _\n")[2].splitlines()]
    return _grammar([(left, right, int(n) or 1) for n, left, _, *right in rules], "S", tokens)


def gitta(examples, threshold):
    lines, tokens = _in_plain_words(examples)
    command = [sys.executable, "-c", _GITTA, threshold]
    output = _output(command, input="\n".join(lines), cwd=os.environ["GITTA"])
    if output is None:
        return None
    rules = [
        (left, side.replace("<", " ").replace(">", " ").split(), 1)
        for left, sides in json.loads(output).items()
        for side in sides
    ]
    return _grammar(rules, "origin", tokens)


# name: (the variable that says where it is, its settings)
PEERS = {
    "ADIOS": (
        "MADIOS",
        [
            partial(adios, eta=0.9, alpha=alpha, window=window)
            for alpha in (0.01, 0.1)
            for window in (3, 4, 5)
        ],
    ),
    "GITTA": ("GITTA", [partial(gitta, threshold=threshold) for threshold in (0.1, 0.5)]),
}


def _in_plain_words(examples):
    """Lines without signs that mean something to a peer, and the token for each word."""
    words = {token: f"w{n}" for n, token in enumerate(sorted({t for one in examples for t in one}))}
    lines = [" ".join(map(words.get, one)) for one in examples]
    return lines, {word: token for token, word in words.items()}


def _output(command, **options):
    try:
        done = subprocess.run(
            list(map(str, command)), capture_output=True, text=True, timeout=SECONDS, **options
        )
    except subprocess.TimeoutExpired:
        print(f"A peer gave no result in {SECONDS} s.", file=sys.stderr)
        return None
    if done.returncode:
        print(f"A peer failed: {done.stderr[-200:].strip()}", file=sys.stderr)
    return None if done.returncode else done.stdout


def _grammar(rules, start, tokens):
    """The `Grammar` of the rules that the start reaches."""
    reached, counts = [start], Counter()
    for category in reached:
        for left, right, count in rules:
            if left == category:
                reached += dict.fromkeys(w for w in right if w not in tokens and w not in reached)
                side = tuple(tokens[w] if w in tokens else Category(str(w)) for w in right)
                counts[Category(str(left)), side] += count
    return Grammar(counts, Category(str(start)))
