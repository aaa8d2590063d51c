// @ts-check
// The viewer in a file with no server. It looks up what slpviz/report/interactive.py has computed ahead.

import { inLocation, isWindowStep } from "./address.js";
import { HeldViews } from "./held_views.js";
import { Pieces } from "./pieces.js";
import { Viewer } from "./viewer.js";

/**
 * @typedef {import("./held_views.js").Parameters} Parameters
 * @typedef {object} Index
 * @property {Parameters} opening
 * @property {string[]} qs
 * @property {Parameters} usual the value that a missing parameter stands for
 * @property {string} unforeseen the answer that stands for any other
 * @property {string[]} selectorsOfOneQ how the selectors begin that a change of q clears
 */

const ONLY_A_PLACE = new Set(["node", "at", "from"]);

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const streams = [...document.querySelectorAll("script.stream")];
const [index, ...volumes] = await Promise.all(streams.map((stream) => Pieces.unpack(stream.textContent ?? "")));
const { opening, qs, usual, unforeseen, selectorsOfOneQ } = /** @type {Index} */ (index.contents);
const tablesOfVolumes = volumes.map((volume) => volume.contents);
const [headers, bodies] = ["headers", "bodies"].map((kind) => new HeldViews(tablesOfVolumes.map((tables) => tables[kind])));
const [header, body] = ["header", "body"].map((id) => Object.assign(new Viewer(byId(id), inLocation), { onchange: go }));

/**
 * The header for a view. All that it needs to know of the selection is whether a change of q clears it.
 * @param {Parameters} view
 */
function headerData(view) {
  const isOfOneQ = selectorsOfOneQ.some((start) => view.select?.startsWith(start));
  const { volume, piece } = headers.nearest({ ...view, select: isOfOneQ ? selectorsOfOneQ[0] : "" }, opening);
  return volumes[volume].value(piece);
}

/**
 * A typed answer is tried as it is, and then without what the app would forgive.
 * @param {Parameters} view
 * @param {string} typed
 */
function heldAnswer(view, typed) {
  const bare = (typed.trim() || typed).replaceAll(/^["'“‘]|["'”’]$|[|│]/g, "");
  const forms = [typed.trim(), bare, bare.replaceAll(" ", ""), bare.replaceAll(" ", "␣"), bare.replaceAll(/[ ,_]/g, "").replace(/^[+0]+(?=\d)/, "")];
  const isHeld = (/** @type {string} */ answer) => !bodies.nearest({ ...view, answer }, opening).dropped.some((key) => key === "answer" || isLoss(view, key));
  return forms.filter(Boolean).find(isHeld) ?? unforeseen;
}

/** @type {(view: Parameters, key: string) => boolean} */
const isLoss = (view, key) => view[key] !== (usual[key] ?? opening[key]) && !ONLY_A_PLACE.has(key);

/**
 * The q in this file that is closest to the one that was asked for. Anything but a number is left as it is.
 * @param {string} q
 */
function nearestQ(q) {
  if (!/^\s*\d+\s*$/.test(q)) return q;
  return qs.find((held) => BigInt(held) >= BigInt(q)) ?? qs[qs.length - 1];
}

/**
 * Whether this file can show what a control asks for. A selection that it lacks still leads to a view near it.
 * @param {Parameters} view
 * @param {Record<string, string | null>} change
 */
function canServe(view, change) {
  if ((change.select && !change.pair) || change.answer || change.toggle || change.open) return true;
  const wanted = /** @type {Parameters} */ (Object.fromEntries(Object.entries({ ...view, ...change }).filter(([, value]) => value)));
  const { dropped } = bodies.nearest(wanted, opening);
  return !dropped.some((key) => change[key] && change[key] !== (usual[key] ?? opening[key]));
}

/**
 * Hide the buttons and the entries of menus that lead to no view in this file. in_file.css hides the fields.
 * @param {Parameters} view
 */
function hideUnheldControls(view) {
  for (const control of document.querySelectorAll("button[data-set], select option")) {
    const change = control.getAttribute(control.matches("option") ? "value" : "data-set") ?? "{}";
    const alwaysStays = control.matches('[aria-pressed="true"], :checked, [data-turn]'); // the last also scrolls the text
    const isUnheld = !alwaysStays && !canServe(view, JSON.parse(change));
    // If − or + vanished, the other would slide under the pointer, and the next click would step q the wrong way.
    // A column's heading has to stay too, even if it cannot sort.
    control.toggleAttribute(control.matches(".q button, th button") ? "disabled" : "data-unheld", isUnheld);
  }
}

/** @param {Record<string, string | null>} [change] */
function go(change) {
  const before = Object.fromEntries(new URLSearchParams(location.search));
  const { answer, toggle, open, ...wanted } = { ...before, ...change };
  if (toggle) wanted.folds = before.folds === toggle ? null : `${before.folds ?? ""} ${toggle}`.trim();
  if (open) wanted.opened = `${before.opened ?? ""}\n${open}`.trim();
  const view = /** @type {Parameters} */ (Object.fromEntries(Object.entries(wanted).filter(([, value]) => value)));
  const isOtherQ = Boolean(view.q) && nearestQ(view.q) !== view.q;
  if (isOtherQ) view.q = nearestQ(view.q);
  const { volume, piece, dropped } = bodies.nearest(change && answer ? { ...view, answer: heldAnswer(view, answer) } : view, opening);
  const data = volumes[volume].value(piece);
  /** @type {HTMLElement} */ (document.querySelector(".not-held")).hidden = !isOtherQ && !dropped.some((key) => isLoss(view, key));
  for (const key of dropped) delete view[key];
  const url = `?${new URLSearchParams(view)}`;
  const isNew = change && url !== `?${new URLSearchParams(before)}` && !isWindowStep(url);
  history[isNew ? "pushState" : "replaceState"](null, "", url === "?" ? location.pathname : url);
  if (data.script) data.script.step = Math.max(0, Math.min(Math.trunc(Number(view.step)) || 0, data.script.steps.length - 1));
  const isPresenting = Boolean(view.present);
  header.show({ ...headerData(view), isPresenting });
  body.show({ ...data, isPresenting });
  hideUnheldControls(view);
}

addEventListener("popstate", () => go());
go();
