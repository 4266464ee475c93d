"""The histories to grow. An average gains most from parts that make different mistakes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Recipe:
    """How one history starts, and what it merges by.

    Attributes
    ----------
    context
        Offsets of the neighbours that tell a token's starting states apart: ``(-1,)`` is the
        trigram model. A state is hidden, so it may as well depend on the token that follows.
    classes
        If not 0, neighbours are seen only as one of this many word classes.
    least_context
        A context that is seen less often falls back on a shorter one.
    least_token
        Tokens that are seen less often start out merged, since their own counts would mislead.
    concentration, mass
        The Dirichlet prior of the criterion.
    keeps_start
        Whether the start is the finest level, rather than the stage where merging stops gaining.
    through_words
        Whether the unigram constraint then holds until each token has one state.
    resampled
        If not 0, the stage of this many states is re-estimated, which gives two more parts.
    """

    context: tuple[int, ...] = ()
    classes: int = 0
    least_context: int = 1
    least_token: int = 3
    concentration: float = 0.2
    mass: float = 1.0
    keeps_start: bool = False
    through_words: bool = False
    resampled: int = 0


def _last(tokens: int) -> tuple[int, ...]:
    return tuple(range(-1, -tokens - 1, -1))


RECIPES = (
    Recipe(_last(1), least_token=4, through_words=True, resampled=120),
    Recipe(_last(2), concentration=0.05, resampled=400),
    Recipe(least_token=10, resampled=110),
    Recipe(_last(1), least_token=2, concentration=0.02, mass=0.2, resampled=250),
    Recipe((-1, 1), classes=20, resampled=160),
    Recipe(_last(3), least_context=2, keeps_start=True, resampled=500),
    Recipe((1,), classes=20),
    Recipe(_last(2), classes=80, resampled=250),
    Recipe(_last(1), least_token=2, mass=5.0),
    Recipe(_last(2), least_token=2, concentration=0.6, resampled=160),
    Recipe(least_token=5),
    Recipe((1,), resampled=300),
    # Repetitive text needs one part that remembers whole phrases.
    Recipe(_last(12), least_token=1, keeps_start=True),
)
