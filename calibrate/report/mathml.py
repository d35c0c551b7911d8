r"""MathML, which browsers typeset with no script, from a small part of TeX.

It has _ and ^, braces, \frac, \sqrt, \text for upright words and \bold for tensors. Greek letters and
other signs are typed as themselves, and brackets keep their size.
"""

import re
from collections.abc import Iterator
from html import escape
from itertools import takewhile

_TOKEN = re.compile(r"\\(?:text|bold)\{[^}]*\}|\\[a-z]+|\d+(?:\.\d+)?|\S")
_SCRIPTS = {"_": "msub", "^": "msup"}
_COMMANDS = {r"\frac": ("mfrac", 2), r"\sqrt": ("msqrt", 1)}
_BRACKETS = "()[]|"


def mathml(tex: str, display: bool = False) -> str:
    """`display` gives fractions and sums their full size, as on a line of their own."""
    style = ' displaystyle="true"' if display else ""
    return f"<math{style}>{_row(iter(_TOKEN.findall(tex)))}</math>"


def _row(tokens: Iterator[str]) -> str:
    """Up to the closing brace, or the end."""
    parts: list[str] = []
    for token in takewhile(lambda each: each != "}", tokens):
        if token in _SCRIPTS:
            tag = "munder" if parts[-1] == "<mo>∑</mo>" else _SCRIPTS[token]
            parts[-1] = f"<{tag}>{parts[-1]}{_atom(next(tokens), tokens)}</{tag}>"
        else:
            parts.append(_atom(token, tokens))
    return f"<mrow>{''.join(parts)}</mrow>"


def _atom(token: str, tokens: Iterator[str]) -> str:
    if token == "{":
        return _row(tokens)
    if token in _COMMANDS:
        tag, count = _COMMANDS[token]
        return f"<{tag}>{''.join(_atom(next(tokens), tokens) for _ in range(count))}</{tag}>"
    if token.startswith("\\"):
        command, word = token.removesuffix("}").split("{")
        kind = ' class="tensor"' if command == r"\bold" else ""
        return f'<mi mathvariant="normal"{kind}>{escape(word)}</mi>'
    if token in _BRACKETS:
        return f'<mo stretchy="false" lspace="0" rspace="0">{token}</mo>'
    if token == "~":
        return '<mspace width="0.2em"></mspace>'
    tag = "mn" if token[0].isdigit() else "mi" if token.isalpha() else "mo"
    return f"<{tag}>{escape(token)}</{tag}>"
