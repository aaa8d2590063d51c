// The component: shows the server's HTML, and turns clicks and typing into changes to the view.
// All HTML comes from slpviz/support/markup.py and all SVG from there or from Graphviz, both escaped.

import { Graph } from "./graph.js";
import { TextMap } from "./map.js";
import { morph } from "./morph.js";
import { Reader } from "./reader.js";
import { Stepper } from "./stepper.js";

const SLIDER_MILLISECONDS = 90;
const MORE_MILLISECONDS = 120; // for what is there to be painted first

class Viewer {
  constructor(root) {
    this.root = root;
    this.stepper = new Stepper(root);
    root.addEventListener("click", ({ target }) => this.click(target));
    root.addEventListener("input", ({ target }) => target.type === "range" && this.slide(target));
    root.addEventListener("change", ({ target }) => this.commit(target));
    root.addEventListener("keydown", ({ key, target }) => key === "Enter" && this.enter(target));
  }

  enter(input) {
    const { explicit, again } = input.dataset;
    if (explicit) this.submit(input);
    else if (again && input.value === input.getAttribute("value")) this.send(JSON.parse(again));
  }

  show({ html, graphs, script, map, reader, hasMore }) {
    if (html !== this.html) morph(this.root, html);
    this.html = html;
    const shown = [...this.root.querySelectorAll("[data-graph]")].map((frame) => {
      frame.graph ??= new Graph(frame, (change) => this.send(change));
      frame.graph.show(graphs[frame.dataset.graph]);
      return frame.graph;
    });
    this.stepper.show(script, shown);
    for (const frame of this.root.querySelectorAll("[data-own]")) {
      const [Kind, data] = frame.dataset.own === "map" ? [TextMap, map] : [Reader, reader];
      frame.owner ??= new Kind(frame, (change) => this.send(change));
      frame.owner.show(data);
    }
    clearTimeout(this.asking);
    if (hasMore) this.asking = setTimeout(() => this.send({ more: "1" }), MORE_MILLISECONDS);
  }

  send(change) {
    clearTimeout(this.asking);
    // Playback writes its step into the address without telling the server.
    this.trigger("action", { step: new URLSearchParams(location.search).get("step"), ...change });
  }

  click(target) {
    const button = target.closest("button") ?? target.closest("[data-row]")?.querySelector("button");
    if (!button) return;
    const { set, step, copy, submit } = button.dataset;
    if (set?.includes('"download"') && document.fullscreenElement) document.exitFullscreen(); // for its dialog
    if (set) this.send(JSON.parse(set));
    else if (step) this.stepper.command(step);
    else if (submit) this.submit(this.root.querySelector(`[data-field="${submit}"]`));
    else if (copy !== undefined) copyLink(button);
  }

  commit(input) {
    if (input.nodeName === "SELECT") this.send(JSON.parse(input.value));
    else if (input.dataset.field && input.type !== "range" && !input.dataset.explicit) this.submit(input);
  }

  submit({ value, dataset: { field, prefix, also } }) {
    this.send({ ...JSON.parse(also), [field]: value && prefix + value });
  }

  slide(slider) {
    if (slider.dataset.step) return this.stepper.command(slider.value);
    this.sliding ??= setTimeout(() => {
      this.sliding = null;
      this.slidAt = Date.now();
      this.submit(slider);
    }, Math.max(0, (this.slidAt ?? 0) + SLIDER_MILLISECONDS - Date.now()));
  }
}

async function copyLink(button) {
  try {
    await navigator.clipboard.writeText(location.href);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy link"), 1500);
  } catch {
    window.prompt("Copy this link:", location.href); // plain HTTP has no clipboard, except on localhost
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".viewer");
  root.viewer ??= new Viewer(root);
  root.viewer.trigger = setTriggerValue;
  root.viewer.show(data);
}
