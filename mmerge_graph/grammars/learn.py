"""A phrase-structure grammar from a corpus, with no settings."""

from collections import Counter

from mmerge_graph.base.errors import MergeError, check_positive, option
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.negatives import read_negatives
from mmerge_graph.corpus.read import CorpusLike, read_corpus
from mmerge_graph.grammars.budget import Budget
from mmerge_graph.grammars.draft import FIRST_TOKEN, listing
from mmerge_graph.grammars.finishing import finished
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.search import best_draft
from mmerge_graph.grammars.splitting import parsed, recounted

# The limits of size. An example that is repeated counts once.
MOST_TOKENS = 30_000
MOST_TOKEN_TYPES = 3_000
LONGEST_EXAMPLE = 200


def learn_grammar(
    corpus: CorpusLike, *, negatives: CorpusLike | None = None, prior_weight: float = 1.0
) -> Grammar:
    """A phrase-structure grammar of a corpus: the most probable one that the search finds.

    The search starts with a rule for each example. It merges categories, makes phrases of runs of
    symbols, and splits categories again. The order of the examples makes no difference.

    Parameters
    ----------
    corpus
        A corpus, a file, or a list of sequences. Its distinct examples may have 30,000 tokens of
        3,000 types, and each of them 200 tokens.
    negatives
        Sequences that the grammar must reject, read like the corpus.
    prior_weight
        How strongly to generalise. Above 1 grammars get smaller, and below 1 they keep closer to
        the examples.

    Examples
    --------
    >>> examples = ["ab", "ab", "aabb", "aaabbb", "aaaabbbb"]
    >>> print(mm.learn_grammar(examples))
    S → a b | a S b
    >>> grammar = mm.learn_grammar(examples, negatives=["aaaaabbbbb"])
    >>> mm.log_probability(grammar, "aaaaabbbbb")
    -inf
    """
    check_positive("prior_weight", prior_weight)
    training = read_corpus(corpus)
    counts = _distinct_examples(training)
    tokens = sorted(training.vocabulary)
    symbols = {token: chr(number) for number, token in enumerate(tokens, FIRST_TOKEN)}
    empty = counts.pop((), 0)
    examples = {"".join(map(symbols.__getitem__, one)): counts[one] for one in sorted(counts)}
    # No draft derives the empty sequence, or a token that the examples lack.
    rejected = [
        "".join(map(symbols.__getitem__, one))
        for one in sorted(read_negatives(negatives, training), key=lambda one: (len(one), one))
        if one and all(token in symbols for token in one)
    ]
    if rejected and len(rejected[-1]) > LONGEST_EXAMPLE:
        raise MergeError(
            f"A negative has {len(rejected[-1]):,} tokens, and may have {LONGEST_EXAMPLE} at most. "
            "Give a shorter one."
        )
    weight = float(prior_weight)
    draft = best_draft(listing(examples, len(tokens)), examples, rejected, weight)
    parses = parsed(draft, examples, Budget())
    return finished(recounted(draft, parses), parses, tokens, empty, weight, training.reading)


def _distinct_examples(corpus: Corpus) -> Counter[tuple[str, ...]]:
    """Each example's count, unless there is too much to learn a grammar from."""
    if (types := len(corpus.vocabulary)) > MOST_TOKEN_TYPES:
        raise MergeError(
            f"The corpus has {types:,} different tokens, and a grammar is learned from at most "
            f"{MOST_TOKEN_TYPES:,}. Give fewer examples, or pool rare tokens with "
            f"{option('min_count', 2)}."
        )
    counts: Counter[tuple[str, ...]] = Counter()
    size = 0
    for number, example in enumerate(map(tuple, corpus), 1):
        size += 0 if example in counts else len(example)
        counts[example] += 1
        if len(example) > LONGEST_EXAMPLE:
            raise MergeError(
                f"Example {number:,} has {len(example):,} tokens, and a grammar is learned from "
                f"examples of at most {LONGEST_EXAMPLE}. Cut it into sentences, or use learn."
            )
        if size > MOST_TOKENS:
            raise MergeError(
                f"A grammar is learned from at most {MOST_TOKENS:,} tokens, and this corpus has "
                f"more. Give its first {number - 1:,} examples, or use learn."
            )
    if not size:
        raise MergeError("Every example is empty: give at least one that has a token.")
    return counts
