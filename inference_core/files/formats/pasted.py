"""Text pasted from Python, numpy, networkx, MATLAB, Julia, Mathematica, LaTeX or R's console."""

import re

from inference_core.files.headings import weight_attribute

_OPENING = re.compile(r"\s*(?:[\w.]+\s*(?:=|<-|:=)\s*)?(?:[\w.]+\(\s*)?(?=[\[{(])")
_INNERMOST = re.compile(r"[\[{(]([^\[\]{}()]*)[\]})]")
_TUPLE = r"\([^(),\n]+(?:,[^(),\n]+)+\)"
_ARGUMENT = r"\s*(?:\{\s*([\d.]+)\s*\}|(\d))"
#: What shows that a notation is in use, the notation, and its plain form.
_NOTATIONS = (
    ("\x1b", r"\x1b\[[\d;]*m", ""),
    ("```", r"(?m)^```.*", ""),
    ("np.", r"\bnp\.(?:float|u?int|str_)\d*\(([^()]*)\)", r"\1"),
    ("frac", rf"\\(?:[dts]|nice)?frac{_ARGUMENT}{_ARGUMENT}", r"\1\2/\3\4"),
    ("matrix}", r"(?s)\A.*?\\begin\{\w*matrix\}|\\end\{\w*matrix\}.*|\\\\(\[\w+\])?", "\n"),
)


def without_assignment(text: str) -> str | None:
    """The literal in the likes of `P = np.array([...])`, or None if the text is no literal."""
    preamble = re.match(r"(?:\s*+(?:#|%|//|/\*|import |from \w+ import ).*\n)*+", text)
    opening = _OPENING.match(text, preamble.end() if preamble else 0)
    if not opening or not re.search(r"[\]})][;,'.T\s]*(?:[#%].*\s*)?\Z", text[-200:]):
        return None
    literal = text[opening.end() :].strip()
    # Names such as "[0,5)" or "(none)" open a table, not a literal.
    first_line = literal.partition("\n")[0]
    return (
        None if "\n" in literal and re.match(r"[\[{(][^\[\]{}()]*[\]})][,;\t ]+\S", first_line) else literal
    )


def literal_lines(literal: str) -> str:
    """One line of tab-separated cells for each row of a bracketed matrix."""
    literal = re.sub(r"(?m)(?<!\S)[#%] .*$|(?<=\S) \.\.\.$\n", "", literal)
    groups = _INNERMOST.findall(literal)
    rows = re.split(r"[;\n]", groups[0]) if len(groups) == 1 and not _is_flat(groups[0]) else groups
    cell = re.compile(r"\"([^\"]*)\"|'([^']*)'|([^\s,]+)")
    cells = (cell.findall(re.sub(r" ?//? ?", "/", row)) for row in rows)
    return "\n".join("\t".join(map("".join, row)) for row in cells if row)


def _is_flat(group: str) -> bool:
    """A list wrapped over several lines has a comma at the end of each."""
    return ";" not in group and all(line.rstrip().endswith(",") for line in group.strip().split("\n")[:-1])


def without_console_marks(text: str) -> str:
    """Take off R's [1,] and [,1], MATLAB's `P =`, and turn a bare `0.5 0.5; 0.2 0.8` into lines."""
    if assigned := re.match(r"\s*\w+ =[ ]*\n", text):
        text = text[assigned.end() - 1 :]
    if "[,1]" in text[:10_000] or "[1,]" in text[:10_000]:
        return re.sub(r"\[,?(\d+),?\]", r"\1", text)
    if re.fullmatch(r"[\d./eE+\-,;\s]+", text[:5_000]) and re.search(r"\.\d+,? +\d|\d +\d+\.", text[:5_000]):
        return re.sub(r";[ ]*\n?", "\n", text)
    return text


def cleaned(text: str) -> str:
    """Plain line ends and numbers, and none of the invisible characters and fences that copying leaves."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    for mark in "\0\x1a\ufeff\u200b":
        text = text.replace(mark, "")
    for sign, pattern, replacement in _NOTATIONS:
        if sign in text[:100_000]:
            text = re.sub(pattern, replacement, text)
    return text


def as_delimited(text: str) -> str:
    """Mark off the cells of networkx's link lists, and of R's matrices whose names hold spaces."""
    if re.match(rf"{_TUPLE}[ ,\t]{_TUPLE}", text[:1_000]):
        text = re.sub(_TUPLE, r'"\g<0>"', text)
    head = text[:100_000]
    if "-+-" in head and (stata := re.search(r"(?m)^[^|\n]*\|([^|\n]*)\| +Total *\n *-+\+-+\+-+ *$", head)):
        # Percentages stand below their counts, on lines with no name.
        named = re.findall(r"(?m)^ *([^|\n]*[^|\s]) *\|([^|\n]*)\|.*\d", head[stata.end() :])
        lines = [["", *re.split(" {2,}", stata[1].strip())]]
        lines += [[name, *cells.replace(",", "").split()] for name, cells in named if name != "Total"]
        return "\n".join(map("\t".join, lines))
    if attributed := re.match(r"[^{\n]+([ ,\t])\{('.*)?\}\n", head):
        attributes = list(dict.fromkeys(re.findall(r"[{ ]'(\w+)': ", head)))
        value = re.compile(f"'{weight_attribute(attributes)}': ([^,}}]+)")
        text = re.sub(r"(?m)(?<=[ ,\t])\{.*\}$", lambda found: [*value.findall(found[0]), "1"][0], text)
        return attributed[1].join(["from", "to", "weight\n"]) + text
    header, *rows = head.strip("\n").split("\n")
    for width in (len(rows), len(re.split(" {2,}", header.strip()))) if header.startswith(" ") else ():
        cells = [row.strip().rsplit(None, width) for row in rows if row.strip()]
        names = [row[0] for row in cells]
        if " " in "".join(names) and " ".join(names).split() == header.split() and len(text) == len(head):
            return "\n".join(map("\t".join, [["", *names], *cells]))
    return text
