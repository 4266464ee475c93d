"""A phrase-structure grammar from examples, and from whatever else the user knows."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any, cast

from mmerge_graph.base.errors import MergeError, check_positive, option
from mmerge_graph.base.files import PathLike
from mmerge_graph.base.progress import log, task
from mmerge_graph.base.text import printable
from mmerge_graph.corpus.classes import read_classes
from mmerge_graph.corpus.corpus import Corpus
from mmerge_graph.corpus.negatives import read_negatives
from mmerge_graph.corpus.prose import reading_for
from mmerge_graph.corpus.read import CorpusLike, read_corpus, read_examples, read_held_out
from mmerge_graph.corpus.reading import Reading
from mmerge_graph.corpus.treebank import Phrase, leaves, read_trees
from mmerge_graph.grammars.grammar import Grammar
from mmerge_graph.grammars.learning.draft import Drafter
from mmerge_graph.grammars.learning.finishing import finished
from mmerge_graph.grammars.learning.problem import Problem, Tokens, problem_of
from mmerge_graph.grammars.learning.remarks import remark_on
from mmerge_graph.grammars.learning.search import Search, budget_for
from mmerge_graph.grammars.learning.starts import listing, starts
from mmerge_graph.grammars.predictors import without_smoothing
from mmerge_graph.scoring.predictor import Predictor

# The limits of size. An example that is repeated counts once.
MOST_TOKENS = 30_000
MOST_TOKEN_TYPES = 3_000
LONGEST_EXAMPLE = 200


def learn_grammar(
    corpus: CorpusLike | None = None,
    *,
    trees: Any = None,
    classes: Mapping[str, Iterable[str]] | PathLike | bool | None = None,
    start: Grammar | Predictor | None = None,
    negatives: CorpusLike | None = None,
    prior_weight: float = 1.0,
    tokens: str = "auto",
) -> Grammar:
    """A phrase-structure grammar of some examples: the most probable one that the search finds.

    The search starts with a rule for each example. It merges categories, makes phrases of runs of
    symbols, and splits categories again. The order of the examples makes no difference.

    Parameters
    ----------
    corpus
        A corpus, a file, or a list of sequences. Prose is cut into sentences, and its punctuation
        is split off. The distinct examples without trees may have 30,000 tokens of 3,000 types,
        and each of them 200 tokens. It may be left out where there are `trees`.
    trees
        Examples whose brackets are kept: a treebank's file, lines with brackets, nltk trees, or
        nested lists of tokens. Their labels, if they have any, name the categories.
    classes
        Word classes: from each name to its words, or a file of them. True takes the corpus's own
        tags. A word may be in several classes, and the learner places the words that are in none.
    start
        A grammar whose rules and names stay. Their probabilities are fitted, and rules are added
        for the examples that it rejects.
    negatives
        Sequences that the grammar must reject, read like the corpus.
    prior_weight
        How strongly to generalise. Above 1 grammars get smaller, and below 1 they keep closer to
        the examples.
    tokens
        ``words`` or ``characters`` splits the lines just so, and reads no prose.

    Returns
    -------
    Grammar
        Where it generalises little, or far too much, its ``about["remark"]`` says so.

    References
    ----------
    Andreas Stolcke and Stephen Omohundro, "Inducing Probabilistic Grammars by Bayesian Model
    Merging", ICGI 1994.

    Examples
    --------
    >>> examples = ["ab", "ab", "aabb", "aaabbb", "aaaabbbb"]
    >>> print(mm.learn_grammar(examples))
    S → a b | a S b
    >>> grammar = mm.learn_grammar(examples, negatives=["aaaaabbbbb"])
    >>> mm.log_probability(grammar, "aaaaabbbbb")
    -inf
    >>> print(mm.learn_grammar(trees=["(S (NP the dog) barks)"], classes={"N": ["dog", "cat"]}))
    S  → NP barks
    NP → the N
    N  → dog | cat
    """
    check_positive("prior_weight", prior_weight)
    start = without_smoothing(start)
    if not isinstance(start, Grammar | None):
        raise MergeError(
            f"{option('start')} takes a grammar, not {start!r:.60}. "
            "Give one from from_pcfg, learn_grammar or load."
        )
    if corpus is None and trees is None:
        raise MergeError(f"There is nothing to learn from: give a corpus, or {option('trees')}.")
    training, given = _read(corpus, trees, start, tokens)
    if training.is_censored.any():
        raise MergeError(
            f"A grammar needs whole sequences. Leave out {option('censored')}, or use learn."
        )
    examples, bracketed = _with_trees(training, given, corpus is not None)
    _check_size(examples, training)
    members = {} if classes is None or classes is False else read_classes(classes, training)
    rejected = read_negatives(negatives, training)
    if (longest := max(map(len, rejected), default=0)) > LONGEST_EXAMPLE:
        raise MergeError(
            f"A negative has {longest:,} tokens, and may have {LONGEST_EXAMPLE} at most. "
            "Give a shorter one."
        )
    problem = problem_of(examples, rejected, bracketed, members, start)
    return _searched(problem, float(prior_weight), training.reading)


def _searched(problem: Problem, weight: float, reading: Reading) -> Grammar:
    drafter, budget = Drafter(problem, weight), budget_for(problem.sentences)
    with task("Learning a grammar", budget * (1 + bool(problem.negatives))) as advance:
        first = list(starts(problem, drafter.lexicon))
        # Negatives that the best grammar rejects anyway change nothing. Others are mended in it.
        best = unrestricted = Search(drafter, [], budget, advance).best(first)
        if drafter.derived(best, problem.negatives):
            best = Search(drafter, problem.negatives, budget, advance).best(first, [best])
    for fault in drafter.derived(best, problem.negatives):
        shown = printable(reading.join(problem.tokens[word] for word in fault), 80)
        raise MergeError(f"What was given derives the negative '{shown}'. Remove one of the two.")
    forest = drafter.forest(best) or listing(problem)
    grammar = finished(
        forest, drafter, reading, {"method": "learn_grammar", "prior_weight": weight}
    )
    if remark := remark_on(grammar, drafter, best, unrestricted):
        grammar.about["remark"] = remark
        log.warning(remark)
    return grammar


def decides_reading(start: Grammar) -> bool:
    """Whether a start says how to read examples. Written rules tell only about punctuation."""
    return replace(start.reading, split_punctuation=False) != Reading()


def _read(
    corpus: CorpusLike | None, trees: Any, start: Grammar | None, tokens: str
) -> tuple[Corpus, list[Phrase]]:
    """The examples and the trees, read alike, and as the start reads text."""
    if corpus is None:
        given = read_trees(trees, start.reading, start.vocabulary) if start else read_trees(trees)
        spelled = read_corpus(cast(CorpusLike, given))
        reading = start.reading if start else reading_for(spelled.distinct)
        return spelled.changed(reading=reading), given
    if start and tokens == "auto" and decides_reading(start):
        training = read_held_out(corpus, start.reading, start.vocabulary)
    else:
        training = read_examples(corpus, start.vocabulary if start else (), tokens=tokens)
        own = training.reading
        is_plain = own.tokens == "words" and not (own.separator or own.split_punctuation)
        if start and start.reading.split_punctuation and tokens == "auto" and is_plain:
            training = read_corpus(training, split_punctuation=True)
    if trees is None:
        return training, []
    return training, read_trees(trees, training.reading, set(training.vocabulary))


def _with_trees(
    corpus: Corpus, trees: Sequence[Phrase], has_sentences: bool
) -> tuple[Counter[Tokens], Counter[Phrase]]:
    """The copies of the examples that have no tree, and of the trees. A sentence counts once."""
    examples, bracketed = Counter[Tokens](), Counter(trees)
    if not has_sentences:
        return examples, bracketed
    _check_agreement(corpus, [leaves(tree) for tree in trees])
    for example, copies in zip(corpus.distinct, corpus.copies.tolist(), strict=True):
        examples[tuple(example)] += copies
    for tree in trees:
        examples[tuple(leaves(tree))] -= 1
    for tree in sorted(bracketed, key=repr):
        bracketed[tree] += max(examples.pop(tuple(leaves(tree)), 0), 0)
    return examples, bracketed


def _check_agreement(corpus: Corpus, spelled: Sequence[list[str]]) -> None:
    """Refuse trees that are plainly meant for the corpus's sentences, one each, but differ."""
    if len(corpus) != len(spelled):
        return
    pairs = list(zip(spelled, corpus, strict=True))
    odd = [(number, *pair) for number, pair in enumerate(pairs, 1) if pair[0] != pair[1]]
    if not odd:
        return
    number, *pair = odd[0]
    tree, sentence = (printable(" ".join(tokens), 60) for tokens in pair)
    is_near = SequenceMatcher(None, tree, sentence).ratio() > 0.6
    if 2 * len(odd) <= len(pairs) or (len(pairs) == 1 and is_near):
        raise MergeError(
            f"Tree {number:,} has the tokens '{tree}', but sentence {number:,} is '{sentence}'. "
            "Mend one of them, or give the trees alone."
        )


def _check_size(examples: Mapping[Tokens, int], corpus: Corpus) -> None:
    """Refuse more examples without trees than the search can take."""
    if not corpus.token_count:
        raise MergeError("Every example is empty: give at least one that has a token.")
    if (types := len({token for example in examples for token in example})) > MOST_TOKEN_TYPES:
        raise MergeError(
            f"The corpus has {types:,} different tokens, and a grammar is learned from at most "
            f"{MOST_TOKEN_TYPES:,}. Give fewer examples, or pool rare tokens with "
            f"{option('min_count', 2)}."
        )
    size = 0
    for example in examples:
        size += len(example)
        if len(example) <= LONGEST_EXAMPLE and size <= MOST_TOKENS:
            continue
        number = next(place for place, one in enumerate(corpus, 1) if tuple(one) == example)
        if len(example) > LONGEST_EXAMPLE:
            raise MergeError(
                f"Example {number:,} has {len(example):,} tokens, and a grammar is learned from "
                f"examples of at most {LONGEST_EXAMPLE}. Cut it into sentences, or use learn."
            )
        raise MergeError(
            f"A grammar is learned from at most {MOST_TOKENS:,} tokens, and this corpus has "
            f"more. Give its first {number - 1:,} examples, or use learn."
        )
