"""Finds names from the words that a caller says, however they are spelt."""

import re
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches
from itertools import takewhile

_APOSTROPHES = dict.fromkeys(map(ord, "'\u2019\u2018\u02bc\u02bb`\u00b4"))
# Letters that Unicode does not take apart.
_PLAIN = str.maketrans(
    dict(zip("\u0131øłđðħ", "iolddh", strict=True)) | {"æ": "ae", "œ": "oe", "þ": "th"}
)
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"
# An abbreviation that begins its word, such as "ave" or "cad", needs no entry.
_SAME = {"rd": "road", "blvd": "boulevard", "ln": "lane", "hwy": "highway", "pkwy": "parkway"}
_SAME |= {"cd": "cad", "sk": "sok", "blv": "bulvar", "avda": "avenida", "saint": "st"}
_SAME |= {word: str(number) for number, word in enumerate(_ORDINALS.split(), 1)}
_BEGUN, _INSIDE, _MISSPELT, _UNSAID = 0.3, 1.5, 2, 0.4
"""What it counts against a name that a word only begins, is inside or resembles, or is left out."""


def words_in(text: str) -> list[str]:
    """Return words as they are compared, so that "lodz" is "Łódź" and "5" is "Fifth"."""
    apart = unicodedata.normalize("NFKD", text.translate(_APOSTROPHES)).casefold()
    bare = "".join(sign for sign in apart if unicodedata.category(sign)[0] != "M")
    bare = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", bare.translate(_PLAIN))
    return [_SAME.get(word, word) for word in re.findall(r"[^\W_]+", bare)]


class NameIndex:
    def __init__(self, names: Sequence[Sequence[str]]) -> None:
        """Each name is given in all its forms."""
        forms = [(n, words_in(form)) for n, name in enumerate(names) for form in name]
        self._name_of, self._size = [n for n, _ in forms], [len(words) for _, words in forms]
        self._forms_with: dict[str, list[int]] = defaultdict(list)
        for form, (_, words) in enumerate(forms):
            for word in words:
                self._forms_with[word].append(form)
        self._vocabulary = sorted(self._forms_with)

    def forms_with(self, word: str) -> dict[int, float]:
        """Return the forms that have a word, each with what counts against it."""
        if word.isdigit():
            alike = {word: 0.0}
        else:
            alike = {each: _BEGUN * (each != word) for each in self._beginning(word)}
        if not alike:
            alike = {each: _INSIDE for each in self._vocabulary if word in each}
        if not alike:
            close = get_close_matches(word, self._beginning(word[0]), cutoff=0.8)
            alike = dict.fromkeys(close, _MISSPELT)
        worst_first = sorted(alike, key=lambda each: -alike[each])
        return {form: alike[w] for w in worst_first for form in self._forms_with.get(w, ())}

    def names_with(self, words: Sequence[dict[int, float]]) -> dict[int, float]:
        """Return the names that have all of the words, each given as `forms_with` found it."""
        found: dict[int, float] = {}
        for form in min(words, key=len):
            if all(form in word for word in words):
                unsaid = abs(self._size[form] - len(words))
                against = sum(word[form] for word in words) + _UNSAID * unsaid
                name = self._name_of[form]
                found[name] = min(against, found.get(name, against))
        return found

    def _beginning(self, start: str) -> list[str]:
        later = self._vocabulary[bisect_left(self._vocabulary, start) :]
        return list(takewhile(lambda word: word.startswith(start), later))
