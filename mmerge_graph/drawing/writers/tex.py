"""Text in LaTeX. Whatever passes through here stays text, and compiles with any engine."""

import re
import unicodedata

from mmerge_graph.base.text import printable

# For a character that pdfLaTeX may lack. A document that has set it up, or another engine, sets it.
GLYPH_MACRO = r"""% Copy this too. It sets a character, or its code if pdfLaTeX lacks it.
\providecommand\mmglyph[3]{\ifdefined\Umathchar#1\else\ifcsname u8:\detokenize{#1}\endcsname#1\else
  \resizebox{0.8em}{!}{\setlength\fboxsep{1pt}\fbox{\ttfamily\shortstack{#2\\#3}}}\fi\fi}"""

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma "
    "sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
_MATH = dict(zip("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK.split(), strict=True))
_MATH |= {"×": "times", "·": "cdot", "≈": "approx", "→": "rightarrow", "←": "leftarrow"}
_MATH |= {"≤": "leq", "≥": "geq", "≠": "neq", "±": "pm", "⟨": "langle", "⟩": "rangle"}
_SPELLINGS = {sign: rf"$\{name}$" for sign, name in _MATH.items()}
_SPELLINGS |= {sign: f"\\{sign}" for sign in "#$%&_{}"}
# After the end of a row, these would be read as its options.
_SPELLINGS |= {sign: f"{{{sign}}}" for sign in "[]*"}
_SPELLINGS |= {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "␣": r"\textvisiblespace{}",
    "…": r"\dots{}",
    "−": "$-$",
    "\u200e": "",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308", "`'^~=u.\"", strict=True))
_ACCENTS |= dict(zip("\u030a\u030b\u030c\u0323\u0327\u0331", "rHvdcb", strict=True))
_ABOVE = 230
# Beyond ASCII, LaTeX's T1 and TS1 encodings have these.
_NATIVE = re.compile("(?![ĦħĸĿŀŉŦŧ\xad])[\xa1-\u017e–—‘’“”„€]")
_EXPONENT = re.compile("(⁻[⁰¹²³⁴-⁹]+)")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
# LuaTeX joins letters across empty braces, but not across a kern.
_LIGATURE = re.compile("(?<=[-,–‘’!?])(?=[-,‘’])")


def escaped(text: str) -> str:
    r"""LaTeX that shows this line of text.

    >>> print(escaped(r"50% of \x_1 -- 3.7·10⁻²"))
    50\% of \textbackslash{}x\_1 -\kern0pt{}- 3.7$\cdot$10$^{-2}$
    >>> print(escaped("ệ"), escaped("中"))
    \d{\^{e}} \mmglyph{中}{4E}{2D}
    """
    parts = _EXPONENT.split(unicodedata.normalize("NFC", printable(text)))
    parts[1::2] = [f"$^{{{part.translate(_LOWERED)}}}$" for part in parts[1::2]]
    parts[::2] = ["".join(_spelled(c) or _glyph(c) for c in part) for part in parts[::2]]
    return re.sub("(?<= ) ", r"\\ ", _LIGATURE.sub(r"\\kern0pt{}", "".join(parts)))


def beyond_pdflatex(source: str) -> set[str]:
    """The characters of escaped text that pdfLaTeX has no glyph for, unless it is given one."""
    return set(re.findall(r"\\mmglyph\{(.)\}", source))


def _spelled(character: str) -> str | None:
    if character in _SPELLINGS:
        return _SPELLINGS[character] or "{}"
    if character.isascii() or _NATIVE.match(character):
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    is_latin = letter.isascii() and letter.isalpha() and set(marks) <= _ACCENTS.keys()
    # TeX can put one accent above a letter, and must do that before any that goes below.
    if not is_latin or sum(unicodedata.combining(mark) == _ABOVE for mark in marks) > 1:
        return None
    for mark in reversed(marks):
        letter = f"\\{_ACCENTS[mark]}{{{letter}}}"
    return letter


def _glyph(character: str) -> str:
    code = f"{ord(character):04X}"
    return rf"\mmglyph{{{character}}}{{{code[:-2]}}}{{{code[-2:]}}}"
