// A teacher's stages and questions. They hold right answers, so they are no setting and enter no link:
// they stay in this browser, and in saved work. callbacks/classroom/material.py checks them.
import { tabMemory } from "../core/dom.js";
import { keep, recall } from "./memory.js";

/**
 * @typedef {{text: string, choices: string[], right: number | null, reason: string, view: string}} Draft
 * @typedef {{dropped: string[], questions: Draft[]}} Material
 */

const LONGEST = 250_000;

/** @type {(list: unknown) => boolean} */
const areTexts = (list) => Array.isArray(list) && list.every((each) => typeof each === "string");

/** @type {(draft: any) => boolean} */
const isDraft = (draft) =>
  areTexts(draft?.choices) &&
  areTexts([draft.text, draft.reason, draft.view]) &&
  (draft.right === null || Number.isInteger(draft.right));

/** @type {(value: any) => boolean} */
const isMaterial = (value) =>
  areTexts(value?.dropped) && Array.isArray(value.questions) && value.questions.every(isDraft);

/** @returns {Material} */
export const material = () => recall("material") ?? { dropped: [], questions: [] };

export const materialToSave = () => (Object.values(material()).flat().length ? material() : undefined);

/**
 * Takes the material of saved work, and says why if it does not.
 * @param {any} saved
 */
export function adoptMaterial(saved) {
  if (!isMaterial(saved)) return "The class that it holds is damaged.";
  if (JSON.stringify(saved).length > LONGEST) return "Its questions are far longer than a class takes.";
  const [own, theirs] = [material(), saved].map(({ questions }) => JSON.stringify(questions));
  if (![theirs, "[]"].includes(own) && !confirm("Replace this browser's class questions with the file's?"))
    return "Your questions are as they were. Save, on the Learn page, keeps them.";
  if (!keep("material", saved)) return "This browser does not let the page store its class.";
  tabMemory.write("class-opened", true);
  return "";
}
