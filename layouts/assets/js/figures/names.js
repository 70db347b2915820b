// Fitting states' names into little room, without making two of them look alike.

function shortened(name, most, tail) {
  const letters = [...name];
  return letters.length > most
    ? `${letters.slice(0, most - 1 - tail).join("")}…${letters.slice(letters.length - tail).join("")}`
    : name;
}

const repeated = (names) => {
  const seen = new Set();
  return new Set(names.filter((name) => seen.size === seen.add(name).size));
};

/** Each name in about `most` characters. Names that begin alike keep their ends, or else gain a number. */
export function shortNames(labels, most) {
  const heads = labels.map((label) => shortened(label, most, 0));
  const sameHead = repeated(heads);
  const ends = heads.map((head, k) =>
    sameHead.has(head) ? shortened(labels[k], most, Math.floor(most * 0.6)) : head,
  );
  const sameEnds = repeated(ends);
  return ends.map((name, k) => (sameEnds.has(name) ? `${heads[k]} (${k})` : name));
}

/** A name as lines of about `width` characters, broken between words. */
export function wrapped(name, width) {
  const lines = [];
  for (const word of name.split(" ")) {
    if (lines.length && lines.at(-1).length + 1 + word.length <= width) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}
