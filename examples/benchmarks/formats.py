"""Synthetic everyday formats: for each, a way to make examples and the shape that they have.

A shape is loose about values, and strict about length and order.
"""

import random
import string
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import NamedTuple

DIGITS, UPPER, LOWER = string.digits, string.ascii_uppercase, string.ascii_lowercase
HEX = "0123456789abcdef"
RUSSIAN, GREEK = "абвгдеёжзийклмнопрстуфхцчшщъыьэюя", "αβγδεζηθικλμνξοπρστυφχψω"
KANA = "".join(map(chr, range(0x30A1, 0x30F4)))
HAN = "".join(map(chr, range(0x4E00, 0x5A00)))

Maker = Callable[[random.Random], str]


class Format(NamedTuple):
    examples: int
    make: Maker
    shape: str


def some(alphabet: str, least: int, most: int = 0) -> Maker:
    return lambda chance: "".join(chance.choices(alphabet, k=chance.randint(least, most or least)))


def number(least: int, most: int, spec: str = "") -> Maker:
    return lambda chance: format(chance.randint(least, most), spec)


def amount(digits: float, spec: str) -> Maker:
    """As often between 1 and 10 as between 10 and 100, like most quantities."""
    return lambda chance: format(10 ** chance.uniform(0, digits), spec)


def moment(spec: str) -> Maker:
    first = datetime(1995, 1, 1)
    return lambda chance: format(first + timedelta(seconds=chance.uniform(0, 1e9)), spec)


def row(*parts: str | Maker) -> Maker:
    return lambda chance: "".join(one if isinstance(one, str) else one(chance) for one in parts)


def either(*options: str | Maker) -> Maker:
    return lambda chance: row(chance.choice(options))(chance)


def several(item: Maker, sign: str, least: int, most: int = 0) -> Maker:
    return lambda chance: sign.join(
        item(chance) for _ in range(chance.randint(least, most or least))
    )


def digits(least: int, most: int = 0) -> Maker:
    return some(DIGITS, least, most)


NAME = row(some(UPPER, 1), some(LOWER, 2, 8))
MAIL = row(some(LOWER, 3, 8), "@", some(LOWER, 4, 7), either(".org", ".net"))
DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
GUID = row(some(HEX, 8), "-", some(HEX, 4), "-4", some(HEX, 3), "-", some("89ab", 1), some(HEX, 3))
VERSION = row("v", number(0, 4), ".", number(0, 20), ".", number(0, 12))
ARABIC_DIGITS, HEBREW = "٠١٢٣٤٥٦٧٨٩", "אבגדהוזחטיכלמנסעפצקרשת"
LEVELS = ["DEBUG", "INFO", "WARNING", "ERROR"]
WORD = some(LOWER, 3, 8)

# The search was developed on these.
DEVELOPMENT = {
    "postcode": Format(20, digits(5), r"\d{5}"),
    "date": Format(30, moment("%Y-%m-%d"), r"\d{4}-\d\d-\d\d"),
    "timestamp": Format(30, moment("%Y-%m-%dT%H:%M:%SZ"), r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ"),
    "date with a month's name": Format(30, moment("%d %b %Y"), r"\d\d [A-Z][a-z]{2} \d{4}"),
    "unpadded date": Format(
        30, row(number(1, 12), "/", number(1, 28), "/", number(1950, 2025)), r"\d\d?/\d\d?/\d{4}"
    ),
    "twelve-hour clock": Format(
        30, row(number(1, 12), ":", number(0, 59, "02"), either(" AM", " PM")), r"\d\d?:\d\d [AP]M"
    ),
    "phone": Format(
        30, row("(", digits(3), ") ", digits(3), "-", digits(4)), r"\(\d{3}\) \d{3}-\d{4}"
    ),
    "phone with a prefix": Format(15, row("+44 ", digits(4), " ", digits(6)), r"\+44 \d{4} \d{6}"),
    "plate": Format(40, row(some(UPPER, 2), digits(2), some(UPPER, 3)), r"[A-Z]{2}\d\d[A-Z]{3}"),
    "German plate": Format(
        30,
        row(some(UPPER, 1, 3), "-", some(UPPER, 1, 2), " ", digits(1, 4)),
        r"[A-Z]{1,3}-[A-Z]{1,2} \d{1,4}",
    ),
    "British postcode": Format(
        30,
        row(some(UPPER, 1, 2), number(1, 20), " ", digits(1), some(UPPER, 2)),
        r"[A-Z]{1,2}\d\d? \d[A-Z]{2}",
    ),
    "colour": Format(30, row("#", some(HEX, 6)), r"#[0-9a-f]{6}"),
    "short or long colour": Format(
        30, row("#", either(some(HEX, 3), some(HEX, 6))), r"#([0-9a-f]{3}){1,2}"
    ),
    "memory address": Format(20, row("0x", some(HEX.upper(), 8)), r"0x[0-9A-F]{8}"),
    "MAC address": Format(20, several(some(HEX, 2), ":", 6), r"[0-9a-f]{2}(:[0-9a-f]{2}){5}"),
    "GUID": Format(30, row("{", GUID, "-", some(HEX, 12), "}"), r"\{\w{8}(-\w{4}){3}-\w{12}\}"),
    "invoice": Format(15, row("INV-", digits(4)), r"INV-\d{4}"),
    "IPv4 address": Format(30, several(number(0, 255), ".", 4), r"\d{1,3}(\.\d{1,3}){3}"),
    "mail": Format(30, MAIL, r"[a-z]+@[a-z]+\.(org|net)"),
    "mail with a dot": Format(
        30,
        row(either("", row(some(LOWER, 3, 7), ".")), MAIL),
        r"([a-z]+\.)?[a-z]+@[a-z]+\.(org|net)",
    ),
    "price": Format(30, row("$", amount(3, ".2f")), r"\$\d{1,3}\.\d\d"),
    "price with thousands": Format(40, amount(6, ",.2f"), r"\d{1,3}(,\d{3})*\.\d\d"),
    "signed decimal": Format(
        30, row(either("", "-"), number(0, 89), ".", digits(4)), r"-?\d\d?\.\d{4}"
    ),
    "size with a unit": Format(30, row(number(1, 999), either("KB", "MB", "GB")), r"\d{1,3}[KMG]B"),
    "ISBN": Format(40, row(digits(9), some(DIGITS + "X", 1)), r"\d{9}[\dX]"),
    "postcode with a suffix": Format(
        30, row(digits(5), either("", row("-", digits(4)))), r"\d{5}(-\d{4})?"
    ),
    "mixed codes": Format(
        30,
        either(row(some(UPPER, 2), "-", digits(4)), digits(6), row(digits(3), "/", some(UPPER, 1))),
        r"[A-Z]{2}-\d{4}|\d{6}|\d{3}/[A-Z]",
    ),
    "parts that add up": Format(
        30,
        either(*(row(some(UPPER, n), digits(7 - n)) for n in (2, 3, 4))),
        r"(?=.{7}$)[A-Z]+\d+",
    ),
    "token": Format(30, some(DIGITS + UPPER + LOWER, 12), r"[0-9A-Za-z]{12}"),
    "booking": Format(30, some(DIGITS + UPPER, 6), r"[0-9A-Z]{6}"),
    "DNA": Format(20, some("ACGT", 12), r"[ACGT]{12}"),
    "byte": Format(20, some("01", 8), r"[01]{8}"),
    "weekday": Format(40, either(*DAYS), "|".join(DAYS)),
    "full name": Format(30, row(NAME, " ", NAME), r"[A-Z][a-z]+ [A-Z][a-z]+"),
    "path": Format(30, row("/", several(some(LOWER, 2, 6), "/", 1, 5)), r"(/[a-z]+)+"),
    "list of numbers": Format(30, several(number(0, 99), ",", 1, 8), r"\d\d?(,\d\d?)*"),
    "link": Format(
        20,
        row("https://example.org/items/", digits(4, 6), "?lang=", either("en", "de")),
        r"https://example\.org/items/\d{4,6}\?lang=(en|de)",
    ),
    "Russian word": Format(30, some(RUSSIAN, 4, 8), r"[а-яё]{4,8}"),
    "Greek code": Format(30, row(some(GREEK, 3), "-", digits(3)), r"[α-ω]{3}-\d{3}"),
    "Chinese name": Format(30, some(HAN, 2, 3), r"[\u4e00-\u9fff]{2,3}"),
    "six dates": Format(6, moment("%Y-%m-%d"), r"\d{4}-\d\d-\d\d"),
    "seven times": Format(7, moment("%H:%M"), r"\d\d:\d\d"),
    "eight decimals": Format(8, row(number(0, 150), ".", digits(1, 2)), r"\d+\.\d+"),
    "seven versions": Format(7, VERSION, r"v\d+\.\d+\.\d+"),
    "six mails": Format(6, MAIL, r"[a-z]+@[a-z]+\.[a-z]{3}"),
    "ISO week": Format(30, moment("%G-W%V-%u"), r"\d{4}-W\d\d-\d"),
    "Japanese date": Format(30, moment("%Y年%m月%d日"), r"\d{4}年\d\d月\d\d日"),
    "quarter": Format(25, row("Q", number(1, 4), " ", number(1990, 2025)), r"Q\d \d{4}"),
    "subtitle time": Format(30, row(moment("00:%M:%S,"), digits(3)), r"\d\d:\d\d:\d\d,\d{3}"),
    "lap time": Format(
        25, row(number(1, 3), "'", number(0, 59, "02"), '"', digits(3)), r"\d'\d\d\"\d{3}"
    ),
    "Dutch postcode": Format(30, row(number(1000, 9999), " ", some(UPPER, 2)), r"\d{4} [A-Z]{2}"),
    "Canadian postcode": Format(
        30,
        row(some(UPPER, 1), digits(1), some(UPPER, 1), " ", digits(1), some(UPPER, 1), digits(1)),
        r"[A-Z]\d[A-Z] \d[A-Z]\d",
    ),
    "Brazilian tax number": Format(
        20, row(several(digits(3), ".", 3), "-", digits(2)), r"\d{3}\.\d{3}\.\d{3}-\d\d"
    ),
    "Indian tax number": Format(
        30, row(some(UPPER, 5), digits(4), some(UPPER, 1)), r"[A-Z]{5}\d{4}[A-Z]"
    ),
    "shipping container": Format(
        30, row(some(UPPER, 3), "U ", digits(6), " ", digits(1)), r"[A-Z]{4} \d{6} \d"
    ),
    "masked card": Format(15, row("****-****-****-", digits(4)), r"(\*{4}-){3}\d{4}"),
    "vulnerability": Format(
        30, row("CVE-", number(2005, 2025), "-", digits(4, 5)), r"CVE-\d{4}-\d{4,5}"
    ),
    "preprint": Format(
        30,
        row(moment("%y%m."), digits(5), either("", row("v", number(1, 5)))),
        r"\d{4}\.\d{5}(v\d)?",
    ),
    "chemical registry number": Format(
        40, row(digits(2, 6), "-", digits(2), "-", digits(1)), r"\d{2,6}-\d\d-\d"
    ),
    "diagnosis code": Format(
        40,
        row(some(UPPER, 1), digits(2), either("", row(".", digits(1, 2)))),
        r"[A-Z]\d\d(\.\d\d?)?",
    ),
    "gene": Format(20, row("ENSG00000", digits(6)), r"ENSG\d{11}"),
    "locus": Format(30, row("chr", number(1, 22), ":", number(10**5, 10**8)), r"chr\d\d?:\d{6,9}"),
    "seat": Format(30, row(number(1, 45), some("ABCDEF", 1)), r"\d\d?[A-F]"),
    "chess move": Format(
        40,
        row(some("KQRBN", 1), either("", "x"), some(LOWER[:8], 1), number(1, 8)),
        r"[KQRBN]x?[a-h][1-8]",
    ),
    "cell range": Format(
        30, several(row(some(UPPER, 1), number(1, 99)), ":", 2), r"[A-Z]\d\d?:[A-Z]\d\d?"
    ),
    "episode": Format(25, row("S", number(1, 12, "02"), "E", number(1, 24, "02")), r"S\d\dE\d\d"),
    "tyre": Format(
        30,
        row(number(15, 28), "5/", either("45", "55", "60", "65"), " R", number(14, 19)),
        r"\d{3}/\d\d R\d\d",
    ),
    "temperature": Format(
        30, row(either("", "", "-"), number(0, 39), ".", digits(1), " °C"), r"-?\d\d?\.\d °C"
    ),
    "change in percent": Format(
        30, row(either("+", "-"), amount(2, ".1f"), "%"), r"[-+]\d{1,3}\.\d%"
    ),
    "Swiss price": Format(
        30, row("CHF ", number(1, 999), ".", either("–", digits(2))), r"CHF \d{1,3}\.(–|\d\d)"
    ),
    "scientific number": Format(30, amount(12, ".3e"), r"\d\.\d{3}e\+\d\d"),
    "colour function": Format(
        30, row("rgb(", several(number(0, 255), ", ", 3), ")"), r"rgb\((\d{1,3}, ){2}\d{1,3}\)"
    ),
    "subnet": Format(
        30,
        row("10.", several(number(0, 255), ".", 2), ".0/", number(16, 28)),
        r"10\.\d{1,3}\.\d{1,3}\.0/\d\d",
    ),
    "digest": Format(15, row("sha1:", some(HEX, 40)), r"sha1:[0-9a-f]{40}"),
    "permissions": Format(
        40, row(*(either(letter, "-") for letter in "drwxrwxrwx")), r"[-d]([-r][-w][-x]){3}"
    ),
    "photo": Format(25, row("DSC_", digits(4), either(".JPG", ".NEF")), r"DSC_\d{4}\.(JPG|NEF)"),
    "log prefix": Format(
        40, row("[", either(*LEVELS), "] ", WORD, ":"), rf"\[({'|'.join(LEVELS)})\] [a-z]+:"
    ),
    "snake case": Format(30, several(WORD, "_", 1, 4), r"[a-z]+(_[a-z]+)*"),
    "surname and initial": Format(
        30, row(NAME, ", ", some(UPPER, 1), "."), r"[A-Z][a-z]+, [A-Z]\."
    ),
    "tickets of two systems": Format(
        30, either(row("#", digits(3, 5)), row("OPS-", digits(4))), r"#\d{3,5}|OPS-\d{4}"
    ),
    "Arabic digits": Format(
        25, row(some(ARABIC_DIGITS, 3), "/", some(ARABIC_DIGITS, 4)), r"[٠-٩]{3}/[٠-٩]{4}"
    ),
    "Hebrew code": Format(30, row(some(HEBREW, 2), "-", digits(4)), r"[א-ת]{2}-\d{4}"),
    "katakana word": Format(30, some(KANA, 3, 6), r"[\u30a0-\u30ff]{3,6}"),
    "six flights": Format(6, row(some(UPPER, 2), digits(4)), r"[A-Z]{2}\d{4}"),
    "seven dotted dates": Format(7, moment("%d.%m.%Y"), r"\d\d\.\d\d\.\d{4}"),
}

THAI_DIGITS, HANGUL = "๐๑๒๓๔๕๖๗๘๙", "".join(map(chr, range(0xAC00, 0xB000)))
CAPITALS, BASE32 = "АБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЭЮЯ", "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
VERBS = ["GET", "POST", "PUT", "DELETE"]

# These were written last, and nothing was changed for their sake.
HELD_OUT = {
    "ordinal date": Format(30, moment("%Y-%j"), r"\d{4}-\d{3}"),
    "compact timestamp": Format(30, moment("%Y%m%d_%H%M%S"), r"\d{8}_\d{6}"),
    "access log time": Format(
        40, moment("[%d/%b/%Y:%H:%M:%S +0000]"), r"\[\d\d/[A-Z][a-z]{2}/\d{4}(:\d\d){3} \+\d{4}\]"
    ),
    "French clock": Format(30, moment("%Hh%M"), r"\d\dh\d\d"),
    "season": Format(25, row(number(1980, 2024), "/", digits(2)), r"\d{4}/\d\d"),
    "zone": Format(
        30,
        row("UTC", either("+", "-"), number(0, 12, "02"), either(":00", ":30")),
        r"UTC[-+]\d\d:\d\d",
    ),
    "Japanese postcode": Format(20, row("〒", digits(3), "-", digits(4)), r"〒\d{3}-\d{4}"),
    "insurance number": Format(
        30,
        row(some(UPPER, 2), " ", several(digits(2), " ", 3), " ", some("ABCD", 1)),
        r"[A-Z]{2}( \d\d){3} [A-Z]",
    ),
    "Chilean identity number": Format(
        40,
        row(number(5, 25), ".", digits(3), ".", digits(3), "-", some(DIGITS + "K", 1)),
        r"\d\d?\.\d{3}\.\d{3}-[\dK]",
    ),
    "bank code": Format(
        30,
        row(some(UPPER, 6), some(UPPER + DIGITS, 2), either("", "XXX")),
        r"[A-Z]{6}[A-Z\d]{2}(XXX)?",
    ),
    "security": Format(30, row(either("US", "DE", "GB"), digits(10)), r"[A-Z]{2}\d{10}"),
    "parcel": Format(20, row("1Z", some(UPPER + DIGITS, 6), digits(10)), r"1Z[A-Z\d]{6}\d{10}"),
    "sortable identifier": Format(20, row("01", some(BASE32, 24)), r"[\dA-Z]{26}"),
    "author identifier": Format(
        25, row("0000-000", number(1, 3), "-", digits(4), "-", digits(4)), r"\d{4}(-\d{4}){3}"
    ),
    "document identifier": Format(
        30,
        row("10.", digits(4), "/", WORD, ".", number(2000, 2025), ".", digits(3, 5)),
        r"10\.\d{4}/[a-z]+\.\d{4}\.\d{3,5}",
    ),
    "shelf mark": Format(
        30, row(digits(3), ".", digits(1, 3), " ", some(UPPER, 3)), r"\d{3}\.\d{1,3} [A-Z]{3}"
    ),
    "course": Format(
        30,
        row(some(UPPER, 2, 4), " ", number(100, 499), either("", "", "L")),
        r"[A-Z]{2,4} \d{3}L?",
    ),
    "verse": Format(
        30, row(NAME, " ", number(1, 30), ":", number(1, 30)), r"[A-Z][a-z]+ \d\d?:\d\d?"
    ),
    "statute": Format(
        30, row("§ ", number(1, 300), "(", some("abcdef", 1), ")"), r"§ \d{1,3}\([a-z]\)"
    ),
    "pages": Format(30, row("pp. ", number(1, 200), "–", number(201, 900)), r"pp\. \d{1,3}–\d{3}"),
    "blood pressure": Format(
        30, row(number(90, 180), "/", number(55, 110), " mmHg"), r"\d{2,3}/\d{2,3} mmHg"
    ),
    "blood group": Format(
        40, row(either("A", "B", "AB", "O"), either("+", "-")), r"(A|B|AB|O)[-+]"
    ),
    "mutation": Format(
        30,
        row("c.", number(1, 3000), some("ACGT", 1), ">", some("ACGT", 1)),
        r"c\.\d{1,4}[ACGT]>[ACGT]",
    ),
    "degrees and minutes": Format(
        30, row(number(0, 89), "°", number(0, 59, "02"), "′", either("N", "S")), r"\d\d?°\d\d′[NS]"
    ),
    "sets of tennis": Format(
        30, several(row(number(0, 7), "-", number(0, 7)), " ", 2, 5), r"\d-\d( \d-\d)*"
    ),
    "dice": Format(
        30,
        row(
            number(1, 8), "d", either("4", "6", "8", "12", "20"), either("", row("+", number(1, 9)))
        ),
        r"\dd\d\d?(\+\d)?",
    ),
    "rupees": Format(
        30, row("₹", number(1, 99), ",", digits(2), ",", digits(3)), r"₹\d\d?,\d\d,\d{3}"
    ),
    "box size": Format(
        30, row(several(number(5, 120), " x ", 3), " cm"), r"\d{1,3}( x \d{1,3}){2} cm"
    ),
    "request": Format(
        40,
        row(either(*VERBS), " /api/", WORD, "/", digits(2, 4)),
        rf"({'|'.join(VERBS)}) /api/[a-z]+/\d{{2,4}}",
    ),
    "source line": Format(
        30, row(WORD, either(".py", ".js"), ":", number(1, 400)), r"[a-z]+\.(py|js):\d{1,3}"
    ),
    "pod": Format(
        25, row("web-", some(HEX, 9), "-", some(LOWER + DIGITS, 5)), r"web-[0-9a-f]{9}-[a-z\d]{5}"
    ),
    "locale": Format(
        30, row(some(LOWER, 2), either("", row("_", some(UPPER, 2)))), r"[a-z]{2}(_[A-Z]{2})?"
    ),
    "code point": Format(25, row("U+", some(HEX.upper(), 4)), r"U\+[0-9A-F]{4}"),
    "section": Format(30, several(number(1, 12), ".", 1, 5), r"\d\d?(\.\d\d?)*"),
    "Thai digits": Format(
        25, row(some(THAI_DIGITS, 2), "-", some(THAI_DIGITS, 4)), r"[๐-๙]{2}-[๐-๙]{4}"
    ),
    "Korean plate": Format(
        30, row(digits(2, 3), some(HANGUL, 1), " ", digits(4)), r"\d{2,3}[가-힣] \d{4}"
    ),
    "Russian series": Format(30, row(some(CAPITALS, 2), " № ", digits(6)), r"[А-Я]{2} № \d{6}"),
    "six rooms": Format(6, row(some(UPPER, 1), "-", digits(3)), r"[A-Z]-\d{3}"),
    "eight weights": Format(8, row(number(40, 99), ".", digits(1), " kg"), r"\d+\.\d kg"),
    "seven social numbers": Format(
        7, row(digits(3), "-", digits(2), "-", digits(4)), r"\d{3}-\d\d-\d{4}"
    ),
}

# Dates and times, for the C library's strftime. ``%-d`` has no leading zero.
SPELLINGS = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%-m/%-d/%Y",
    "%-m/%-d/%y",
    "%d.%m.%y",
    "%-d.%-m.%Y",
    "%Y%m%d",
    "%y%m%d",
    "%d%m%Y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%d%b%Y",
    "%B %-d, %Y",
    "%-d %B %Y",
    "%A, %B %-d, %Y",
    "%a %b %e %H:%M:%S %Y",
    "%a, %d %b %Y %H:%M:%S GMT",
    "%Y-%m-%dT%H:%M:%SZ",
    "%Y-%m-%d %H:%M:%S.%f",
    "%Y%m%d%H%M%S",
    "%Y%m%d_%H%M%S",
    "%H:%M",
    "%-H:%M",
    "%H:%M:%S",
    "%H%M",
    "%H%M%S",
    "%H.%M",
    "%Hh%M",
    "%-I:%M %p",
    "%I:%M:%S %p",
    "%-I:%M%P",
    "%Y年%-m月%-d日",
    "%Y-%m",
    "%m/%Y",
    "%m/%y",
    "%b %Y",
    "%d/%m",
    "%b %d",
    "%d/%b/%Y:%H:%M:%S +0000",
    "%-m/%-d/%Y %-I:%M %p",
    "%Y/%m/%d %H.%M.%S",
]
