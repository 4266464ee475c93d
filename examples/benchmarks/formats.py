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
}
