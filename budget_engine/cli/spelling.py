"""Spelling out the characters that a console's encoding lacks, as in `10^9 ohm` for `10⁹ Ω`.

A spelling must never change the meaning of a number or of a unit.
"""

import re
import unicodedata

_ASCII_SPELLINGS = {
    **dict.fromkeys("−–—─", "-"),
    **dict.fromkeys("·×", "*"),
    # The blocks of a bar chart. A block that fills less than half of its cell is left blank.
    **dict.fromkeys("█▉▊▋▌", "#"),
    **dict.fromkeys("▍▎▏", " "),
    **dict.fromkeys("µμ", "u"),  # the micro sign and the Greek letter
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”″", '"'),
    **dict.fromkeys("⁄÷", "/"),
    **dict.fromkeys("°º", "deg"),
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "≠": "!=",
    "∞": "inf",
    "√": "sqrt",
    "Ω": "ohm",
    "Å": "angstrom",
    "‰": "permille",
    "…": "...",
    "→": "->",
    "†": "(+)",
    "‡": "(++)",
    "Σ": "Sum",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
}
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁿʲᵀ"
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉₊₋₍₎"
# A symbol is a run of superscripts, a run of subscripts, or one other character outside ASCII.
_SYMBOL = re.compile(f"[{_SUPERSCRIPTS}]+|[{_SUBSCRIPTS}]+|[^\0-\x7f]")
# Unicode's tags for a character that is only another form of ordinary characters.
_VARIANT_TAGS = ("<compat>", "<wide>", "<noBreak>")
# These are other forms of letters too, but Unicode gives them no tag.
_UNIT_SIGNS = "\N{OHM SIGN}\N{KELVIN SIGN}\N{ANGSTROM SIGN}"


def fit_to_encoding(text: str, encoding: str) -> str:
    """Return the text with each symbol that the encoding lacks spelt out.

    An exponent is kept or spelt out as a whole. For example, cp1252 has the ¹ of 10¹⁴ but not
    the ⁴, so the result is 10^14.
    """

    def replacement(match: re.Match[str]) -> str:
        """Return what to print for one symbol. The characters next to it can matter."""
        symbol = match[0]
        if _can_encode(symbol, encoding):
            return symbol
        next_character = text[match.end() : match.end() + 1]
        if symbol == "Å" and next_character.isalpha():
            return "A"  # It begins a name, and is not the unit.
        previous_character = text[: match.start()][-1:]
        return _spell_out(symbol, encoding, after_digit=previous_character.isdigit())

    if _can_encode(text, encoding):
        return text
    return _SYMBOL.sub(replacement, text)


def _can_encode(text: str, encoding: str) -> bool:
    """Return whether the text comes back unchanged after encoding and decoding."""
    try:
        return text.encode(encoding).decode(encoding) == text
    except UnicodeError:
        return False


def _spell_out(symbol: str, encoding: str, after_digit: bool) -> str:
    """Return a spelling of one symbol. If none is known, return the symbol's Python escape."""
    if symbol in _ASCII_SPELLINGS:
        return _ASCII_SPELLINGS[symbol]

    decomposed = unicodedata.normalize("NFKD", symbol)
    if symbol[0] in _SUPERSCRIPTS:
        return "^" + decomposed.replace("−", "-")
    if symbol[0] in _SUBSCRIPTS:
        return "_" + decomposed.replace("−", "-")

    unicode_name = unicodedata.name(symbol, "")
    if unicode_name.startswith("GREEK") and " LETTER " in unicode_name:
        # "GREEK SMALL LETTER ALPHA WITH TONOS" gives "ALPHA".
        letter = unicode_name.partition(" LETTER ")[2].split(" WITH ")[0].split()[-1]
        return letter.title() if symbol.isupper() else letter.lower()

    tag = unicodedata.decomposition(symbol).partition(" ")[0]
    if tag == "<fraction>":
        separator = " " if after_digit else ""  # 1½ is "1 1/2", and not "11/2".
        return separator + fit_to_encoding(decomposed, encoding)
    if tag in _VARIANT_TAGS or symbol in _UNIT_SIGNS:
        ordinary_form = unicodedata.normalize("NFKC", symbol)
        if ordinary_form != symbol:
            return fit_to_encoding(ordinary_form, encoding)

    if unicode_name.startswith("LATIN") and decomposed[0].isascii():
        return decomposed[0]  # the letter without its accent
    return ascii(symbol)[1:-1]


def handle_encoding_error(error: UnicodeError) -> tuple[str, int]:
    """Spell out the characters that a stream could not encode. This is a `codecs` error handler.

    It serves the text that a library writes directly to the stream, such as the help.
    """
    assert isinstance(error, UnicodeEncodeError)
    return fit_to_encoding(error.object[error.start : error.end], "ascii"), error.end
