// @ts-check
// The viewer as an anywidget. A shadow tree keeps the notebook's styles and its typesetting away from users' text.

import { Viewer } from "./viewer.js";

/** @typedef {{ get(name: string): any, send(message: object): void, on(event: string, listener: () => void): void }} Model */

export default {
  /** @param {{ model: Model, el: HTMLElement }} widget */
  render({ model, el }) {
    const host = el.appendChild(document.createElement("div"));
    const shadow = host.attachShadow({ mode: "open" });
    shadow.append(Object.assign(document.createElement("style"), { textContent: model.get("_styles") }));
    host.dataset.lmSuppressShortcuts = "true"; // JupyterLab cannot see that a field inside has the focus
    host.addEventListener("keydown", (event) => event.stopPropagation());
    /** @type {Map<string, string | null>} */
    const noted = new Map();
    const address = { get: (/** @type {string} */ key) => noted.get(key) ?? null, set: noted.set.bind(noted) };
    const viewers = ["header", "body"].map((id) => {
      const root = shadow.appendChild(Object.assign(document.createElement("div"), { className: "viewer", id }));
      return Object.assign(new Viewer(root, address), { onchange: (/** @type {object} */ change) => model.send(change) });
    });
    const show = () => {
      const { step, panels } = model.get("_shown");
      noted.set("step", step);
      viewers.forEach((viewer, k) => viewer.show(panels[k]));
    };
    model.on("change:_shown", show);
    show();
  },
};
