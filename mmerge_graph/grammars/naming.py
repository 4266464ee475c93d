"""Names for categories, from their own content."""

from collections.abc import Iterable, Mapping

# A search's rule: categories are numbers, and tokens are strings.
Sides = Mapping[int, Mapping[tuple[int | str, ...], float]]


def name_categories(sides: Sides, wanted: Iterable[int], taken: set[str]) -> dict[int, str]:
    """A name for each wanted category that is not among `taken`, to which it is added."""
    names = {}
    for category in wanted:
        number = len(taken)
        while (name := f"X{number}") in taken:
            number += 1
        names[category] = name
        taken.add(name)
    return names
