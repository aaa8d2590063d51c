// @ts-check
// The viewer for Streamlit, which sends a component's script and styles anew with every click. So this one is
// mounted once and shows nothing, and the small `slpviz/app/mount.js` borrows its work.

import { inLocation, isWindowStep } from "./address.js";
import { Viewer } from "./viewer.js";

// Streamlit adds an entry to the history for every change of the address, and has no setting for it.
history.pushState = (state, unused, url) =>
  History.prototype[url && isWindowStep(url) ? "replaceState" : "pushState"].call(history, state, unused, url);

/** @param {{ data: string }} component whose data are the styles */
export default function ({ data: styles }) {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(styles);
  /** @param {{ parentElement: ShadowRoot, data: any, setTriggerValue(name: string, value: object): void }} component */
  const mount = ({ parentElement, data, setTriggerValue }) => {
    const root = /** @type {HTMLElement & { viewer?: Viewer }} */ (parentElement.querySelector(".viewer"));
    if (!root.viewer) parentElement.adoptedStyleSheets = [sheet];
    root.viewer ??= new Viewer(root, inLocation);
    root.viewer.onchange = (/** @type {object} */ change) => setTriggerValue("action", change);
    if (data) root.viewer.show(data); // there is none while the server is still making the next view
  };
  Reflect.set(window, "slpvizMount", mount);
  dispatchEvent(new Event("slpviz-ready"));
}
