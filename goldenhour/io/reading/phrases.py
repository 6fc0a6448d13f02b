"""The words and clauses of headers and of short remarks."""

import re
from collections.abc import Iterable
from itertools import pairwise

from goldenhour.io.reading.vocabulary import TRUTHS, key_of

_LONGEST = 400
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|[\W_]+|(?<=\D)(?=\d)|(?<=\d)(?=\D)")
_CLAUSE_BREAK = re.compile(
    r"[,;:.!?=()\[\]|–—]|\s-|-\s|\b(?:and|but|because|due to|after|since|although|though)\b"
)
# "Non" denies one word only, as in "non-emergency transport".
_NEGATION = re.compile(r"(\b(no|not|none|never|neither|without|cannot)\b|n't\b).*|\bnon[- ]?\w+")


def words_of(text: str) -> list[str]:
    """Return the words, without case or accents, however they are joined."""
    return [key_of(word) for word in _WORD_BREAK.sub(" ", text[:_LONGEST]).split()]


def has_word(pattern: str, words: Iterable[str]) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def clauses_of(text: str) -> list[str]:
    parts = _CLAUSE_BREAK.split(text[:_LONGEST].casefold().replace("_", " "))
    return [part.strip() for part in parts if part.strip()]


def affirmed(text: str) -> list[str]:
    """Return the clauses without what they deny. A negation reaches to the end of its clause.

    So "collapsed, not usable" affirms a collapse. A bare "no" denies the clause before it.
    """
    clauses = clauses_of(text)
    stated = [clause for clause, after in pairwise([*clauses, ""]) if after not in ("no", "none")]
    return list(filter(None, (_NEGATION.sub("", clause).strip() for clause in stated)))


def truth_of(text: str) -> bool | None:
    """Return what an answer such as "Y" or "No - referrals only" says, if it is yes or no."""
    opening = next(iter(clauses_of(text)), "")
    truth = TRUTHS.get(key_of(text)) or (opening in ("yes", "no") and TRUTHS[opening])
    return truth == "true" if truth else None
