// Fitting states' names into little room, without making two of them look alike.

function shortened(name, most, tail) {
  const letters = [...name];
  return letters.length > most
    ? `${letters.slice(0, most - 1 - tail).join("")}…${letters.slice(letters.length - tail).join("")}`
    : name;
}

/** As many whole words from the end of a name as fit, or "" if not even one does. */
function lastWords(name, most) {
  const words = [...name]
    .slice(-most)
    .join("")
    .match(/[\s_./-]+(.{3,})/u)?.[1];
  return words ? `…${words}` : "";
}

const repeated = (names) => {
  const seen = new Set();
  return new Set(names.filter((name) => seen.size === seen.add(name).size));
};

/** Paths such as /shop/item/kettle by their last part, or by their last two where that is not enough. */
export function lastParts(labels) {
  const tails = (parts) =>
    labels.map((label) => label.match(new RegExp(`(?<=\\S/)(?:[^/]+/){${parts - 1}}[^/]+/?$`))?.[0] ?? label);
  const [one, two] = [tails(1), tails(2)];
  const [sameOne, sameTwo] = [repeated(one), repeated(two)];
  const isPath = (label) => /^(\/|\w+:\/\/)|\S\/\S+\/\S/.test(label) && !/^[\d/]+$/.test(label);
  const names = labels.map((label, k) =>
    !isPath(label) ? label : !sameOne.has(one[k]) ? one[k] : !sameTwo.has(two[k]) ? two[k] : label,
  );
  return repeated(names).size ? labels : names;
}

/** Each name in about `most` characters. Names that begin alike keep their ends, or else gain a number. */
export function shortNames(whole, most) {
  const labels = whole.some((label) => label.length > most) ? lastParts(whole) : whole;
  const heads = labels.map((label) => shortened(label, most, 0));
  const sameHead = repeated(heads);
  const tails = heads.map((head, k) => (sameHead.has(head) ? lastWords(labels[k], most) : head));
  const sameTail = repeated(tails);
  const ends = tails.map((tail, k) =>
    !tail || sameTail.has(tail) ? shortened(labels[k], most, Math.floor(most * 0.6)) : tail,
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
