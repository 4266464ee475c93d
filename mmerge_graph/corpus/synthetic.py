"""The demo's corpus: synthetic dialogues about appointments, drawn from a small grammar."""

import random
from importlib import resources


def appointment_dialogues(count: int, seed: int) -> list[str]:
    """The utterances of some synthetic dialogues, one a line.

    >>> len(appointment_dialogues(2, seed=0)) >= 6
    True
    """
    grammar = resources.files(__package__).joinpath("appointments.grammar").read_text("utf-8")
    lines = (line.partition(":") for line in grammar.splitlines() if not line.startswith("#"))
    rules = {name: options.split("|") for name, _, options in lines if options}
    rng = random.Random(seed)

    def expand(symbol: str) -> str:
        if symbol not in rules:
            return symbol
        options = rules[symbol]
        (option,) = rng.choices(options, [1 / (rank + 2) for rank in range(len(options))])
        return " ".join(map(expand, option.split()))

    return [utterance for _ in range(count) for utterance in expand("DIALOGUE").split(" ; ")]
