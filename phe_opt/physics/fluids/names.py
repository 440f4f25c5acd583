"""The rules by which a fluid's printed name is taken apart, whatever the order and the language of its words."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from phe_opt.physics.fluids.substances import english_for
from phe_opt.quantities.numerals import plain_characters

_NUMBER = r"\d+(?:[.,]\d+)?"
_TOKEN = re.compile(rf"{_NUMBER}%|{_NUMBER}|[^\W\d_][^\W_]*|[^\s.()\[\]_+&-]")
_BASIS = r"(?:mass|weight|wt|w|volume|vol|v|масс?|вес|об)"
# Each rule is a pattern and its replacement, and they apply in this order to the name in small letters.
_RULES = (
    (r"ё", "е"),
    (r"[–—]", "-"),
    (r"\b(?:([mм])\. ?)?([epэп])\. ?([gг])\b\.?", r"\1\2\3"),
    (r"\bр-р\b", "раствор"),
    (r"\b1,2-(?=prop)", ""),
    (r"\b(de|make|re)-", r"\1"),
    (r"(?<=[^\W\d])(glycol|гликол)|(?<=sea)(water)", r" \1\2"),
    (r"\bw/(?![wv]\b)", " with "),
    (r"\b(?:w/w|m/m)\b", " mass "),
    (r"per ?cent", "%"),
    (r"%-?н[а-я]+", "%"),
    (rf"({_NUMBER})\s*(?:({_BASIS})[\s.-]*)?%", r" \2 \1% "),
    (rf"({_NUMBER})\s*[/:]\s*({_NUMBER})%?", r" \1% \2% "),
    (r"\b(iso|vg)(?=vg|\d)", r"\1 "),
    (r"\b(vg)(?=\d)", r"\1 "),
    # Water that is tied to the word before it is the solvent, and no share is meant for it.
    (r"(?<=[^\W\d])(?:\s*[/-]\s*| in )water\b", " solvent"),
)
# Coolants are sold under codes such as PG25, whose number is the glycol's percentage by volume.
_COOLANT_CODE = re.compile(r"\b(m?[ep]g)[ -]?(\d\d)\b(?![.,]\d)")
_FILLERS = {"by", "in", "of", "with", "and", ",", "/", ":"}
_WATER = {"water", "solvent", "solution"}


class FluidName(NamedTuple):
    """A fluid's name taken apart.

    `words` are in English and in the written order, without the words for its strength and for water. `share` is the
    fraction of what is dissolved, and `basis` is "mass", "volume" or None. `is_code` is true for a name such as PG25.
    """

    words: tuple[str, ...]
    names_water: bool
    share: float | None
    basis: str | None
    is_code: bool


def taken_apart(name: str) -> FluidName:
    """Return the parts of a fluid's name. Raise ValueError if its strength could be read in two ways."""
    text = unicodedata.normalize("NFKC", plain_characters(name)).lower()
    for pattern, replacement in _RULES:
        text = re.sub(pattern, replacement, text)
    text, codes = (text, 0) if "%" in text else _COOLANT_CODE.subn(r"\1 \2%", text)
    tokens = [word for token in _TOKEN.findall(text) for word in english_for(token).split()]
    bases = {"mass", "volume"}.intersection(tokens)
    if len(bases) > 1:
        raise ValueError(f"{name!r} gives its share both by mass and by volume. Keep one")
    tokens = [token for token in tokens if token not in bases and token != "by"]
    words = tuple(token for token in tokens if token not in _FILLERS | _WATER and not _is_share(token))
    share = _dissolved_share(name, tokens, words)
    return FluidName(words, bool({"water", "solvent"} & set(tokens)), share, next(iter(bases), None), bool(codes))


def _is_share(token: str) -> bool:
    return token[0].isdigit() and token.endswith("%")


def _dissolved_share(name: str, tokens: list[str], words: tuple[str, ...]) -> float | None:
    """Return the share of what is dissolved, or None if there is none. A share that may be the water's is refused."""
    places = [place for place, token in enumerate(tokens) if _is_share(token)]
    shares = [float(tokens[place][:-1].replace(",", ".")) / 100 for place in places]
    if not (shares and words):
        return next(iter(shares), None)
    water = [place for place, token in enumerate(tokens) if token in ("water", "solvent") and "sea" not in words]
    if len(shares) == 2 and len(water) == 1 and abs(sum(shares) - 1) < 1e-6:
        # The two shares stand in the order of the two names.
        return shares[1] if water[0] < tokens.index(words[-1]) else shares[0]
    before, after = ["", *tokens][places[0]], [*tokens, ""][places[0] + 1]
    if len(shares) > 1 or (water and (after == "water" or (before == "water" and after not in words))):
        raise ValueError(
            f'{name!r} does not show which share is the water\'s. Give only the other, as in "ethylene glycol 30%"'
        )
    return shares[0]


@lru_cache(maxsize=64)
def means_steam(name: str) -> bool:
    """Return whether a name means steam. "Superheated steam" does not, as only its temperature can say that."""
    words = {english_for(word) for word in re.findall(r"[^\s.,()]+", plain_characters(name).lower())}
    return words - {"saturated", "dry", "water"} == {"steam"}
