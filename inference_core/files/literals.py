"""Matrices pasted from Python, numpy, MATLAB, Julia, Mathematica or R's console."""

import re

_OPENING = re.compile(r"\s*(?:[\w.]+\s*(?:=|<-|:=)\s*)?(?:[\w.]+\(\s*)?(?=[\[{(])")
_INNERMOST = re.compile(r"[\[{(]([^\[\]{}()]*)[\]})]")


def without_assignment(text: str) -> str | None:
    """The literal in the likes of `P = np.array([...])`, or None if the text is no literal."""
    code = re.sub(r"\A(?:\s*+(?:#|%|//|/\*|import |from \w+ import ).*\n)++", "", text)
    opening = _OPENING.match(code)
    if not opening or not re.search(r"[\]})][;,'.T\s]*(?:[#%].*\s*)?\Z", code[-200:]):
        return None
    literal = code[opening.end() :].strip()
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
    text = re.sub(r"\A\s*\w+ =[ ]*\n", "\n", text)
    if "[,1]" in text or "[1,]" in text:
        return re.sub(r"\[,?(\d+),?\]", r"\1", text)
    if re.fullmatch(r"[\d./eE+\-,;\s]+", text[:5_000]) and re.search(r"\.\d+,? +\d|\d +\d+\.", text[:5_000]):
        return re.sub(r";[ ]*\n?", "\n", text)
    return text
