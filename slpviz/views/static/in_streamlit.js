// @ts-check
// The viewer as a Streamlit component.

import { inLocation, isWindowStep } from "./address.js";
import { Viewer } from "./viewer.js";

// Streamlit adds an entry to the history for every change of the address, and has no setting for it.
history.pushState = (state, unused, url) =>
  History.prototype[url && isWindowStep(url) ? "replaceState" : "pushState"].call(history, state, unused, url);

/** @param {{ parentElement: ParentNode, data: any, setTriggerValue(name: string, value: object): void }} component */
export default function ({ parentElement, data, setTriggerValue }) {
  const root = /** @type {HTMLElement & { viewer?: Viewer }} */ (parentElement.querySelector(".viewer"));
  root.viewer ??= new Viewer(root, inLocation);
  root.viewer.onchange = (/** @type {object} */ change) => setTriggerValue("action", change);
  root.viewer.show(data);
}
