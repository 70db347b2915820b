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
    "[åäöéüšž]",
)
_CENTRAL = ("[ąćęłńóśźż]", "[áčďéěíňóřšťúůýž]", "[áäčďéíĺľňóôšťúýž]", "[áéíóöőúüű]", "[čćđšž]", "[ăâîşţ]")
_LATIN = {
    "cp1252": (*_WESTERN, "[áéíóúýæö]|\\bþ|\\Bð"),
    "cp1250": _CENTRAL,
    "cp1254": ("[çğıİöşüâî]",),
    "cp1257": ("[ąčęėįšųūž]", "[āčēģīķļņšūž]", "[äöõüšž]"),
    "iso8859-2": _CENTRAL,
    "cp850": _WESTERN,
    "cp852": _CENTRAL,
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
#: Signs that may stand anywhere, and those that stand only at the edge of a word.
_SIGNS = re.compile(
    r"[\xa0–—’·×\u3000-\u3002（），：]|(?<![^\W\d])[€£°±§‘“„«•≤≥№¿¡µ]|[€£°“”»…²³ºª½](?![^\W\d])"
)
_ODD, _SIGN, _ACCENT, _CLEAR_LEAD = -13.0, -3.0, -3.0, 4.0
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
    text, signs = _SIGNS.subn(" ", text)
    letters = [letter for letter in text if not letter.isascii()]
    score = _SIGN * signs + _ODD * text.count("\ufffd")
    beside_latin = len(re.findall("(?<=[a-zA-Z])[^\0-\x7f]|[^\0-\x7f](?=[a-zA-Z])", text))
    if page in _EAST_ASIAN:
        everyday, each = _EAST_ASIAN[page]
        codes = [letter.encode(page, "replace") for letter in letters]
        return (
            score
            + _ODD / 2 * beside_latin
            + sum(each if re.match(everyday, code) else _ODD for code in codes)
        )
    # Capitals strewn within a word betray a wrong code page.
    words = [word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii()]
    score += _ODD / 2 * sum(word not in (word.lower(), word.upper(), word.title()) for word in words)
    if page in _ALPHABETS:
        ranks = [_ALPHABETS[page].find(letter.lower()) for letter in letters]
        misplaced = len(
            re.findall(r"[ςםןךףץ]\w|\b[ьыъ]", text)
        )  # letters that only end, or never begin, words
        score += _ODD * (misplaced + beside_latin / 2) - sum(letter.isupper() for letter in letters)
        return score + sum(-2.2 - rank / 10 if rank >= 0 else _ODD for rank in ranks)
    found = ([match[0] for match in re.finditer(rule, text, re.IGNORECASE)] for rule in _LATIN[page])
    fitting = max(sum(not letter.isascii() for letter in matches) for matches in found)
    crowded = len(re.findall("(?=[^\0-\x7f]{3})", text))
    return score + _ACCENT * (fitting + crowded / 2) + _ODD * (len(letters) - fitting)
