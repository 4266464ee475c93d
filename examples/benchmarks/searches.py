"""For each search that the posterior judges, a synthetic case, solved with it and without.

python examples/benchmarks/searches.py
"""

import math
import random
import re
from unittest.mock import patch

import mmerge_graph as mm
from mmerge_graph.induction.searches import SEARCHES, Search


def accepts(model, tokens):
    return mm.log_probability(model, tokens) > -math.inf


def planted(seed, classes, words, lines, shared=0):
    """Lines from a random bigram model of word classes. Pairs of them share some words."""
    chance = random.Random(seed)
    lexicon = [[f"{kind}:{rank}" for rank in range(words)] for kind in range(classes)]
    for kind in range(0, classes, 2):
        lexicon[kind + 1][:shared] = lexicon[kind][:shared]
    following = [chance.sample(range(classes), 3) for _ in lexicon]
    weights = [1 / (rank + 1) for rank in range(words)]

    def line():
        kind, tokens = 0, []
        while not tokens or chance.random() > 0.1:
            tokens += chance.choices(lexicon[kind], weights)
            kind = chance.choice(following[kind])
        return tokens

    return [line() for _ in range(lines)]


def moods(lines):
    """Two moods of one alphabet, which no single token tells apart."""
    chance, weights = random.Random(0), [(8, 1, 1), (1, 4, 5)]

    def line():
        mood, tokens = 0, []
        while not tokens or chance.random() < 0.95:
            tokens += chance.choices("abc", weights[mood])
            mood ^= chance.random() < 0.1
        return tokens

    return [line() for _ in range(lines)]


def fixed_lengths():
    codes = [f"{number * 7919 % 10**5:05}" for number in range(1, 21)]
    return mm.to_regex(mm.learn(codes)) == "[0-9]{5}"


def word_classes():
    words = mm.categories(mm.learn(planted(1, 8, 30, 150))).words.values()
    return len({max(counts, key=counts.get) for counts in words}) == len(words) == 8


def even_counts():
    chance = random.Random(0)
    strings = (chance.choices("ab", k=int(chance.expovariate(0.25))) for _ in range(60))
    model = mm.learn([tokens for tokens in strings if tokens.count("a") % 2 == 0])
    return all(accepts(model, list("ab" * n)) == (n % 2 == 0) for n in range(20))


def subjects_and_objects():
    chance = random.Random(0)
    words = {"D": 2, "A": 5, "N": 12, "V": 8}
    forms = chance.choices(["DNVDN", "DANVDN", "DNVDAN"], k=20)
    model = mm.learn([[f"{part}{chance.randrange(words[part])}" for part in one] for one in forms])
    samples = ("".join(word[0] for word in one) for one in mm.sample(model, 100, seed=0))
    return all(re.fullmatch("DA*NVDA*N", one) for one in samples)


def shared_tokens():
    train, test = moods(600)[:300], moods(600)[300:]
    model, trigrams = mm.learn(train), mm.ngram_model(train, 3)
    is_better = mm.evaluate(model, test).perplexity < mm.evaluate(trigrams, test).perplexity
    return len(model.states) == 2 and is_better


def one_wrong_sentence():
    nouns = ["cat", "dog", "bird"]
    every = [
        f"{first} {subject} {verb} {second} {thing}".split()
        for first in ("a", "the")
        for subject in nouns
        for verb in ("sees", "bites")
        for second in ("a", "the")
        for thing in nouns
    ]
    wrong, *others = random.Random(3).sample(every, len(every))
    model = mm.learn(others[:12], negatives=[wrong])
    return sum(accepts(model, one) for one in others) >= 0.9 * len(others)


def cities_in_both_slots():
    # The form letter has too many categories to fold over.
    chance, form = random.Random(0), " ".join(f"word{number}" for number in range(22))
    cities = [f"city{number}" for number in range(12)]
    trips = (f"from {chance.choice(cities)} to {chance.choice(cities[1:])}" for _ in range(60))
    model = mm.learn([f"{trip} {form}" for trip in trips])
    return accepts(model, f"from city1 to city0 {form}") and not accepts(
        model, f"from city1 {form}"
    )


CASES = {
    "patterns": fixed_lengths,
    "merging": word_classes,
    "folding": even_counts,
    "categories": subjects_and_objects,
    "splitting": shared_tokens,
    "sharing": cities_in_both_slots,
    "repairing": one_wrong_sentence,
}


def is_solved_without(name):
    def bigram_model(problem, _):
        """The later searches need a rival."""
        return [problem.candidate(problem.start(2))] * (name == "merging")

    with patch.dict(SEARCHES, {name: Search(bigram_model, SEARCHES[name].method)}):
        return CASES[name]()


if __name__ == "__main__":
    from harness import print_table

    rows = ([name, case.__name__, case(), is_solved_without(name)] for name, case in CASES.items())
    print_table(["Search", "Case", "Solved", "Solved without it"], rows)
