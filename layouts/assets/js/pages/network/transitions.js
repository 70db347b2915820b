// T^t and the posterior of a small chain, so that dragging λ needs no request.
// Matrices are flat, row after row. Nothing here touches the page.

// Below this chance of being reached, the products behind a state's posterior may have underflowed.
const FAINT = 1e-250;

/** @typedef {(left: Float64Array, right: Float64Array, n: number) => Float64Array} Product */

/** @type {(values: Float64Array) => number} */
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** @type {(matrix: Float64Array, j: number, n: number) => Float64Array} */
const row = (matrix, j, n) => matrix.subarray(j * n, (j + 1) * n);

/**
 * Takes the rounding out of the row sums, where each squaring would double it.
 * @param {Float64Array} matrix
 * @param {number} n
 */
function normalised(matrix, n) {
  for (let j = 0; j < n; j++) {
    const total = sum(row(matrix, j, n));
    for (let i = 0; i < n; i++) matrix[j * n + i] /= total;
  }
  return matrix;
}

/** @type {Product} */
function product(left, right, n) {
  const result = new Float64Array(n * n);
  for (let j = 0; j < n; j++) {
    for (let k = 0; k < n; k++) {
      const weight = left[j * n + k];
      if (weight) for (let i = 0; i < n; i++) result[j * n + i] += weight * right[k * n + i];
    }
  }
  return normalised(result, n);
}

/**
 * ln Σ e^logs.
 * @param {Float64Array} logs
 */
function logSum(logs) {
  let [largest, total] = [-Infinity, 0];
  for (const log of logs) if (log > largest) largest = log;
  if (largest === -Infinity) return largest;
  // A term 40 below the largest is lost in rounding.
  for (const log of logs) if (log > largest - 40) total += Math.exp(log - largest);
  return largest + Math.log(total);
}

/** @type {Product} */
function logProduct(left, right, n) {
  const terms = new Float64Array(n);
  return left.map((_, entry) => {
    const i = entry % n;
    for (let k = 0; k < n; k++) terms[k] = left[entry - i + k] + right[k * n + i];
    return logSum(terms);
  });
}

/** @type {(matrix: Float64Array, n: number, t: number, multiply: Product) => Float64Array} */
function power(matrix, n, t, multiply) {
  let result = matrix;
  for (const digit of t.toString(2).slice(1)) {
    result = multiply(result, result, n);
    if (digit === "1") result = multiply(result, matrix, n);
  }
  return result;
}

/**
 * Positive for each state that a route of exactly t steps ends in, however unlikely it is.
 * @type {(step: Float64Array, prior: Float64Array, t: number) => Float64Array}
 */
function reached(step, prior, t) {
  const n = prior.length;
  const routes = power(step.map(Math.sign), n, t, (left, right) => product(left, right, n).map(Math.sign));
  return prior.map((_, i) => sum(prior.map((chance, j) => chance * routes[j * n + i])));
}

/**
 * Where a chain is after t steps, and where it began.
 * @param {ArrayLike<number>} matrix T, with n × n entries.
 * @param {ArrayLike<number>} startChances The prior, with n entries.
 * @param {number} t
 * @returns {{forward: Float64Array, backward: Float64Array}} T^t, and the posterior as [end, start].
 *   The posterior's row for a state that is never reached is NaN.
 */
export function transitions(matrix, startChances, t) {
  const prior = Float64Array.from(startChances);
  const n = prior.length;
  const step = normalised(Float64Array.from(matrix), n);
  const forward = power(step, n, t, product);
  const backward = new Float64Array(n * n).fill(NaN);
  /** @type {Float64Array | undefined} */
  let ends, logForward;
  for (let i = 0; i < n; i++) {
    let joint = prior.map((chance, j) => chance * forward[j * n + i]);
    if (sum(joint) < FAINT) {
      if (!(ends ??= reached(step, prior, t))[i]) continue;
      /** @type {Float64Array} */
      const logs = (logForward ??= power(step.map(Math.log), n, t, logProduct));
      const logJoint = prior.map((chance, j) => Math.log(chance) + logs[j * n + i]);
      const logTotal = logSum(logJoint);
      joint = logJoint.map((log) => Math.exp(log - logTotal));
    }
    const total = sum(joint);
    for (let j = 0; j < n; j++) backward[i * n + j] = joint[j] / total;
  }
  return { forward, backward };
}
