"""Helpers that parse names and numbers as users write them, and list names in messages."""

import difflib
import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_LONGEST = 120  # characters of a name in a list


def suggestion(word: object, known: Iterable[str]) -> str:
    """` (did you mean x?)` for the end of a message, or nothing if no known name is close."""
    by_folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(str(word).casefold(), by_folded, n=1)
    return f" (did you mean {by_folded[close[0]]}?)" if close else ""


def listed(names: Iterable[str], most: int = 10) -> str:
    """The first few different names, and how many more there are."""
    different = list(dict.fromkeys(names))
    more = f" and {len(different) - most:,} more" if len(different) > most else ""
    return ", ".join(name[:_LONGEST] for name in different[:most]) + more


@lru_cache(maxsize=1024)
def folded(name: str) -> str:
    """A name without case, punctuation or spaces: `# Timestamp` is `timestamp`."""
    return re.sub(r"[\W_]+", "", name.casefold())


def number(text: str) -> float:
    """A text's value with a decimal point or comma; NaN if it has none."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan
