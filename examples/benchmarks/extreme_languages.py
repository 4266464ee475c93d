"""Two synthetic languages, at the extremes that the real corpora do not reach."""

import random


def repetitive(count: int, seed: int) -> list[list[str]]:
    """Form letters: a few stock phrases in many fixed orders, so that only long contexts tell."""
    chance = random.Random(seed)
    words = [f"w{number}" for number in range(80)]
    phrases = [chance.choices(words, k=chance.randint(1, 5)) for _ in range(30)]
    forms = [chance.choices([*phrases, None, None], k=chance.randint(2, 6)) for _ in range(150)]
    blanks = [f"name{number}" for number in range(25)]
    return [
        [word for phrase in _zipf(chance, forms) for word in phrase or [_zipf(chance, blanks)]]
        for _ in range(count)
    ]


def inflected(count: int, seed: int) -> list[list[str]]:
    """Stems with endings for case and number, which agree. Most word forms are rare."""
    chance = random.Random(seed)

    def made_up(count: int, syllables: int) -> list[str]:
        return [
            "".join(chance.choice("ptkmnslrv") + chance.choice("aeiou") for _ in range(syllables))
            for _ in range(count)
        ]

    nouns, adjectives, verbs = made_up(800, 3), made_up(200, 3), made_up(300, 3)
    noun_endings, adjective_endings, verb_endings = made_up(12, 1), made_up(12, 1), made_up(6, 1)
    particles = made_up(12, 2)

    def phrase(case: int, plural: int) -> list[str]:
        form = 2 * case + plural
        words = [_zipf(chance, adjectives) + adjective_endings[form]] * (chance.random() < 0.4)
        words.append(_zipf(chance, nouns) + noun_endings[form])
        return words + [particles[2 * case + chance.randrange(2)]] * (chance.random() < case / 5)

    def sentence() -> list[str]:
        plural, verb = int(chance.random() < 0.3), _zipf(chance, range(len(verbs)))
        words = [*phrase(0, plural), verbs[verb] + verb_endings[2 * chance.randrange(3) + plural]]
        for case in [1 + verb % 2, *chance.sample([3, 4, 5], chance.randrange(3))]:
            words += phrase(case, int(chance.random() < 0.3))
        return words

    return [sentence() for _ in range(count)]


def _zipf(chance, items):
    """An item, with a chance of about one over its rank."""
    return items[int((len(items) + 1) ** chance.random()) - 1]
