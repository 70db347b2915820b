"""Which legacy code page a few names are in. Statistical detectors need far more text than a chain has.

Each code page is scored by the log-likelihood of its reading in the best of its languages.
"""

import codecs
import math
import re

from inference_core.files.errors import UntriedChoicesError
from inference_core.files.request import listed

#: The accented letters of each language, in the places where they occur.
_WESTERN = (
    "[äöüß]|é",
    r"[éâêîôûœ]|ç(?=[aou])|[àù]\b|è(?=[^aeiou]{1,2}(e|ent|es)\b|s\b|[^aeiou]{1,2}e)|(?<=[aeiou])[ëï]",
    "[áéíóúü]|ñ(?=[aeiouáéíóú])",
    r"[áéíóúâêôà]|ç(?=[aouãõ])|ã(?=[oe]|s?\b)|õ(?=e)",
    r"[àèéìòù]\b|[éíóúïüç]",
    "[æøåé]",
    "[åäöéõüšž]",
)
_CENTRAL = ("[ąćęłńóśźż]", "[áčďéěíňóřšťúůýž]", "[áäčďéíĺľňóôšťúýž]", "[áéíóöőúüű]", "[čćđšž]", "[ăâîşţ]")
_LATIN = {
    "cp1252": (*_WESTERN, "[áéíóúýæö]|\\bþ|\\Bð"),
    "cp1250": _CENTRAL,
    "cp1254": ("[çğıİöşüâî]",),
    "cp1257": ("[ąčęėįšųūž]", "[āčēģīķļņšūž]"),
    "iso8859-2": _CENTRAL,
    "cp850": _WESTERN,
    "mac-roman": _WESTERN,
}
#: Letters from the most to the least frequent.
_CYRILLIC = "оеаинтсрвлкмдпуяыьгзбчйіхжшюцщэфъёїєјљњћђџў"
_ALPHABETS = {
    "cp1251": _CYRILLIC,
    "cp1253": "αοιετνσηρπκυμλςίόάέωγδήχύθφώβξζψϊ",
    "cp1255": "יוהלמארתבשנעםדקחפסכגטצןזךףץ",
    "cp1256": "اليمونرتبةعدسفهكقأحجیشطصىخإزکضثذغئءظآؤپگچژ",
    "cp874": "านรอกเงม่ยล้วดทีัสติหะบปคแจพขุชใไูื็โ์ำถผึศซณธญษภฝฟฉฐ๊ฮฤ๋ๆ",
    "koi8-r": _CYRILLIC,
    "cp866": _CYRILLIC,
}
#: The codes of the characters in everyday use, and the log-likelihood of one of them.
_EAST_ASIAN = {
    "gbk": (rb"[\xb0-\xd7][\xa1-\xfe]", -6.5),
    "cp932": (rb"[\x82\x83\x88-\x98].|\x81[\x58\x5b]", -6.5),
    "cp949": (rb"[\xb0-\xc8][\xa1-\xfe]", -6.0),
    "cp950": (rb"[\xa4-\xc6].", -7.0),
    "euc-jp": (rb"[\xa4\xa5\xb0-\xcf].|\xa1[\xb9\xbc]", -7.0),
}
_SIGNS = re.compile("[\xa0€£°±×§–—‘’“”„«»…•·≤≥№¿¡\u3000-\u3002（），：]|(?<![^\\W\\d])µ|[²³ºª½]\\B(?!\\w)")
_ODD, _SIGN, _ACCENT, _CLEAR_LEAD = -13.0, -5.0, -3.0, 4.0
#: A head start, in nats, for the code pages that most such files are in.
_HEAD_START = {"cp1252": 4.5, "cp1251": 1.0, "cp1250": 0.5, "gbk": 0.5, "mac-roman": -2.0, "cp850": -2.0}


def likeliest_code_page(sample: bytes) -> str:
    cells = dict.fromkeys(cell for cell in re.split(rb"[,;\t\r\n\"]+", sample) if not cell.isascii())
    words = b"\n".join(cells)[:3_000]
    readings: dict[str, tuple[float, str]] = {}
    for page in (*_LATIN, *_ALPHABETS, *_EAST_ASIAN):
        text = codecs.getincrementaldecoder(page)("replace").decode(words + b"\n" * (len(words) < 3_000))
        score = _HEAD_START.get(page, 0) + _score(text, page)
        readings[text] = max(readings.get(text, (-math.inf, "")), (score, page))
    ranked = sorted(readings.items(), key=lambda reading: -reading[1][0])
    (best, page), rivals = ranked[0][1], ranked[:5]
    if best - rivals[1][1][0] >= _CLEAR_LEAD:
        return page
    raise UntriedChoicesError(
        "The file is not UTF-8, and its few names could be in several encodings.",
        [({"encoding": page}, f"Names such as {listed(text.split()[:3])}.") for text, (_, page) in rivals],
    )


def _score(text: str, page: str) -> float:
    letters = {k: letter for k, letter in enumerate(text) if not letter.isascii()}
    signs = [found.start() for found in _SIGNS.finditer(text) if letters.pop(found.start(), None)]
    score = _SIGN * len(signs) + _ODD * text.count("\ufffd")
    beside_latin = len(re.findall("(?<=[a-zA-Z])[^\0-\x7f]|[^\0-\x7f](?=[a-zA-Z])", _SIGNS.sub(" ", text)))
    if page in _EAST_ASIAN:
        everyday, each = _EAST_ASIAN[page]
        codes = [letter.encode(page, "replace") for letter in letters.values()]
        return score - 3 * beside_latin + sum(each if re.match(everyday, code) else _ODD for code in codes)
    # A capital within a word betrays a wrong code page.
    score += _ODD / 2 * sum(a.isupper() and text[k - 1].islower() for k, a in letters.items())
    score += (
        _ODD
        / 2
        * sum(
            b.islower() and text[max(k - 2, 0) : k].isupper()
            for k, b in letters.items()
            if k > 1 and text[k - 2 : k].isalpha()
        )
    )
    if page in _ALPHABETS:
        ranks = [_ALPHABETS[page].find(letter.lower()) for letter in letters.values()]
        score += _ODD * len(
            re.findall(r"[ςםןךףץ]\w|\b[ьыъ]", text)
        )  # letters that only end or never begin words
        return (
            score + _ODD / 2 * beside_latin + sum(-2.2 - rank / 10 if rank >= 0 else _ODD for rank in ranks)
        )
    score += _ODD / 2 * len(re.findall("(?=[^\0-\x7f]{3})", text))
    fitting = max(sum(not found.isascii() for found in _all(rule, text)) for rule in _LATIN[page])
    return score + _ACCENT * fitting + _ODD * (len(letters) - fitting)


def _all(rule: str, text: str) -> list[str]:
    return [found[0] for found in re.finditer(rule, text, re.IGNORECASE)]
