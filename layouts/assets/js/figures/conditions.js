// The line that says what a page's figures are of, for downloads and for print.

let conditions = "";

/**
 * A page calls this before it draws, with words taken from the answer on the screen: "t = 3, λ = −1.00".
 * @param {string} words
 */
export function setConditions(words) {
  conditions = words;
}

export const pageConditions = () => conditions;
