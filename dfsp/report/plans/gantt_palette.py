"""A colour for a number, or for each of some names. All are light enough for dark labels."""

import colorsys
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import count

_GOLDEN_TURN = 0.381966
_APART = 36  # the distance in red, green and blue at which two bars are told apart
_SHADE = 0.3  # of the way to white, or to the darkest
_DARKEST = (118, 122, 130)
_LIGHT = {"light", "pale", "hell", "claro", "clair", "chiaro", "licht"}
_DARK = {"dark", "deep", "dunkel", "oscuro", "fonce", "scuro", "donker", "escuro"}
_CALLED = {
    "#ffffff": "white weiss blanco blanc bianco branco wit",
    "#f6f0d8": "ivory cream creme crema marfil",
    "#e3cfa6": "beige sand arena sable sabbia",
    "#bfc3c9": "grey gray grau gris grigio cinza grijs silver silber plata",
    "#92979f": "black schwarz negro noir nero preto zwart anthracite anthrazit",
    "#ee7b76": "red rot rojo rouge rosso vermelho rood",
    "#f7b9d2": "pink rose rosa roze",
    "#db8f68": "terracotta terracota copper rust",
    "#f9b060": "orange naranja arancione laranja oranje",
    "#b8946f": "brown braun marron brun marrone bruin",
    "#f6e26b": "yellow gelb amarillo jaune giallo amarelo geel gold",
    "#88d08f": "green grun gruen verde vert groen",
    "#72d4d0": "turquoise teal cyan turkis turquesa",
    "#80b2f0": "blue blau azul bleu blu blauw navy",
    "#bfa0e8": "purple violet lilac lila violett morado viola paars",
}
_BY_WORD = {word: colour for colour, words in _CALLED.items() for word in words.split()}
_WORD = re.compile(rf"\b({'|'.join(_LIGHT | _DARK)})? ?({'|'.join(_BY_WORD)})\b(?: (\w+))?")

Rgb = tuple[int, ...]


def numbered_colour(number: int) -> str:
    return _as_text(_numbered(number))


def colours_for(names: Sequence[str]) -> dict[str, str]:
    """A name that says a colour gets it, or a shade of it. The others keep clear of those."""
    chosen: dict[str, Rgb] = {}

    def is_free(colour: Rgb, taken: Iterable[Rgb]) -> bool:
        return all(math.dist(colour, other) >= _APART for other in taken)

    # Plain names come first, so that "Blue" has the blue and "Blue matt" a shade of it.
    for name in sorted(names, key=len):
        if own := _said_in(name):
            shades = [_shaded(own, steps) for steps in (0, 1, -1, 2, -2)]
            if colour := next((shade for shade in shades if is_free(shade, chosen.values())), None):
                chosen[name] = colour
    said = list(chosen.values())
    rest = (
        colour
        for number in count()
        if is_free(colour := _numbered(number), said) or number > 4 * len(names)
    )
    return {name: _as_text(chosen.get(name) or next(rest)) for name in names}


def _said_in(name: str) -> Rgb | None:
    bare = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    if not (match := _WORD.search(re.sub("[^a-z]+", " ", bare))):
        return None
    before, word, after = match.groups()
    steps = bool({before, after} & _LIGHT) - bool({before, after} & _DARK)
    return _shaded(tuple(bytes.fromhex(_BY_WORD[word][1:])), 1.5 * steps)


def _shaded(colour: Rgb, steps: float) -> Rgb:
    goal, share = (255, 255, 255) if steps > 0 else _DARKEST, _SHADE * abs(steps)
    return tuple(round(own + share * (far - own)) for own, far in zip(colour, goal, strict=True))


def _numbered(number: int) -> Rgb:
    """Neighbours get far-apart hues."""
    rgb = colorsys.hls_to_rgb((0.58 + number * _GOLDEN_TURN) % 1, 0.8 - 0.07 * (number % 3), 0.62)
    return tuple(round(255 * part) for part in rgb)


def _as_text(colour: Rgb) -> str:
    return f"#{bytes(colour).hex()}"
