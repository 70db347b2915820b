// The roles of a table's columns, and how changing one affects the rest.

/** @typedef {Readonly<Record<string, readonly number[]>>} Roles The positions of each role's columns. */

/** Marks a column and all to its right as a panel's states. */
export const STATES_ONWARD = "states-onward";

/** For each role that decides the table's layout, the roles that can stand beside it. */
const COMPANIONS = {
  state: ["id", "time", "weight", "group"],
  states: ["id", "weight", "group"],
  from: ["to", "weight", "group"],
  to: ["from", "weight", "group"],
  path: ["id", "weight", "group"],
};
const ONE_COLUMN = ["state", "from", "to", "path", "group"];

/** @type {(preview: Answers.FilePreview | null, column: number) => string} */
export const columnName = (preview, column) => preview?.headings[column] || `column ${column + 1}`;

/** @type {(roles: Roles, column: number) => string} */
export const roleOf = (roles, column) =>
  Object.keys(roles).find((role) => roles[role].includes(column)) ?? "";

/**
 * @param {Roles} roles
 * @param {number} column
 * @param {string} choice A role, STATES_ONWARD, or "" for none.
 * @param {number} columnCount
 * @returns {Roles}
 */
export function withRole(roles, column, choice, columnCount) {
  const onward = choice === STATES_ONWARD;
  const role = onward ? "states" : choice;
  const marked = Array.from({ length: onward ? columnCount - column : 1 }, (_, k) => column + k);
  const unmarked = (/** @type {number} */ other) => other < column || other >= column + marked.length;
  const kept = Object.entries(roles)
    .filter(([other]) => other === role || (COMPANIONS[role]?.includes(other) ?? true))
    .map(([other, columns]) => [other, columns.filter(unmarked)]);
  const changed = Object.fromEntries(kept);
  const beside = onward || ONE_COLUMN.includes(role) ? [] : (changed[role] ?? []);
  if (role) changed[role] = [...beside, ...marked].sort((a, b) => a - b);
  return Object.fromEntries(Object.entries(changed).filter(([, columns]) => columns.length));
}

/**
 * What must still be marked before the roles make a reading; "" if nothing.
 * @param {Roles} roles
 */
export function stillNeeded(roles) {
  if (roles.from && !roles.to) return "Now mark the column that each link goes to.";
  if (roles.to && !roles.from) return "Now mark the column that each link comes from.";
  if (roles.states?.length === 1) return "Mark the panel's other times too.";
  return Object.keys(COMPANIONS).some((role) => roles[role]) ? "" : "Mark the column that holds the state.";
}

/**
 * The reader's `columns`. It would guess a role that is left out, so an unused one is null.
 * @param {Roles} roles
 */
export function asColumns(roles) {
  const unused = Object.keys(roles).flatMap((role) => COMPANIONS[role] ?? []);
  const used = Object.entries(roles).map(([role, columns]) => [
    role,
    columns.length > 1 ? columns : columns[0],
  ]);
  return Object.fromEntries([...unused.map((role) => [role, null]), ...used]);
}
