"""Spelling out the signs that a console's code page lacks, with no number or unit changed."""

import re
import unicodedata

_PLAIN = dict(zip("−–—─·×█▉▊▋▌▍▎▏µμ‘’′“”″⁄÷", "----**#####   uu\'\'\'\"\"\"//", strict=True)) | {
    "±": "+/-", "≤": "<=", "≥": ">=", "≈": "~", "≠": "!=", "∞": "inf", "√": "sqrt", "°": "deg",
    "º": "deg", "Ω": "ohm", "Å": "angstrom", "‰": "permille", "…": "...", "→": "->", "†": "(+)",
    "‡": "(++)", "Σ": "Sum", "\u0302": "^",
}  # fmt: skip
_MARKED = {"^": "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁿʲᵀ", "_": "₀₁₂₃₄₅₆₇₈₉₊₋₍₎"}
_SIGNS = re.compile("|".join([*(f"[{signs}]+" for signs in _MARKED.values()), "[^\0-\x7f]"]))


def fitted(text: str, encoding: str) -> str:
    """An exponent is kept or spelt as a whole: cp1252 has the ¹ of 10¹⁴, but not its ⁴."""

    def fit(match: re.Match[str]) -> str:
        signs = match[0]
        if _holds(encoding, signs):
            return signs
        if signs == "Å" and text[match.end() : match.end() + 1].isalpha():
            return "A"  # a name
        return _spelt(signs, encoding, text[: match.start()][-1:].isdigit())

    return text if _holds(encoding, text) else _SIGNS.sub(fit, text)


def _holds(encoding: str, text: str) -> bool:
    try:
        return text.encode(encoding).decode(encoding) == text
    except UnicodeError:
        return False


def _spelt(signs: str, encoding: str, after_digit: bool) -> str:
    if signs in _PLAIN:
        return _PLAIN[signs]
    parts = unicodedata.normalize("NFKD", signs)
    for mark, marked in _MARKED.items():
        if signs[0] in marked:
            return mark + parts.replace("−", "-")
    name, kind = unicodedata.name(signs, ""), unicodedata.decomposition(signs).partition(" ")[0]
    if name.startswith("GREEK") and " LETTER " in name:
        letter = name.partition(" LETTER ")[2].split(" WITH ")[0].split()[-1]
        return letter.title() if signs.isupper() else letter.lower()
    if kind == "<fraction>":
        return " " * after_digit + fitted(parts, encoding)
    if kind in ("<compat>", "<wide>", "<noBreak>") or signs in "\u2126\u212a\u212b":
        composed = unicodedata.normalize("NFKC", signs)
        if composed != signs:
            return fitted(composed, encoding)
    accented = name.startswith("LATIN") and parts[0].isascii()
    return parts[0] if accented else ascii(signs)[1:-1]


def on_error(error: UnicodeError) -> tuple[str, int]:
    """For text that a library writes, such as the help."""
    assert isinstance(error, UnicodeEncodeError)
    return fitted(error.object[error.start : error.end], "ascii"), error.end
