"""Warnings about characters that a picture cannot show, by the names of their scripts."""

import unicodedata
from collections.abc import Collection, Iterable
from functools import cache

from mmerge_graph.base.progress import log

# Latin letters, and the signs of our own captions: any machine that can draw text has these.
_LAST_SAFE, _OWN_SIGNS = "\u017f", set("“”…–≈⁻⁰⁴⁵⁶⁷⁸⁹→␣")


def check_installed(texts: Iterable[str]) -> None:
    """Warn if no font on this machine has some character of these texts."""
    rare = {c for text in texts for c in text if c > _LAST_SAFE and c not in _OWN_SIGNS}
    seen = {c for c in rare if unicodedata.category(c)[0] not in "CZ" and not _is_selector(c)}
    if missing := _in_no_font(frozenset(seen)) if seen else None:
        warn_of(missing, "No font on this machine has", "Install one, such as Noto, or write SVG")


def warn_of(missing: Collection[str], cause: str, cure: str) -> None:
    """Say which scripts come out as boxes, with an example of each."""
    from fontTools.unicodedata import script, script_name

    examples: dict[str, str] = {}
    for character in sorted(missing):
        name = script_name(script(character), "Unknown")
        is_shared = name in ("Common", "Inherited", "Unknown")
        what = "some symbols or emoji" if is_shared else f"the {name} script"
        examples.setdefault(what, character)
    scripts = " or ".join(f"{what} ({character})" for what, character in examples.items())
    log.warning(f"{cause} {scripts}, so the picture shows boxes instead. {cure}.")


def _is_selector(character: str) -> bool:
    return "VARIATION SELECTOR" in unicodedata.name(character, "")


@cache
def _in_no_font(characters: frozenset[str]) -> set[str]:
    from matplotlib.font_manager import findSystemFonts
    from matplotlib.ft2font import FT2Font

    missing = set(characters)
    for file in sorted(findSystemFonts()):
        if not missing:
            break
        try:
            font = FT2Font(file)
        except (RuntimeError, OSError):
            continue
        if "lastresort" not in font.family_name.lower().replace(" ", ""):
            missing = {c for c in missing if not font.get_char_index(ord(c))}
    return missing
