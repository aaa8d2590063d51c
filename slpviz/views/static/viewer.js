// The viewer: shows the server's HTML, and turns clicks and typing into changes to the view.
// All HTML comes from slpviz/support/markup.py and all SVG from there or from Graphviz, both escaped.

import { showCharts } from "./charts.js";
import { Graph } from "./graph.js";
import { HeatMap } from "./heat_map.js";
import { LessonPage } from "./lesson.js";
import { TextMap } from "./map.js";
import { morph } from "./morph.js";
import { listenToClicker } from "./presenter.js";
import { Reader } from "./reader.js";
import { Stepper } from "./stepper.js";

const SLIDER_MILLISECONDS = 90;
const MORE_MILLISECONDS = 120; // for what is there to be painted first

export class Viewer {
  constructor(root, address) {
    this.root = root;
    this.address = address;
    this.onchange = (change) => change; // the shell puts its own here
    this.stepper = new Stepper(root, address);
    this.lesson = new LessonPage(root, (change) => this.send(change));
    listenToClicker(root, { advance: (by) => this.advance(by), leave: () => this.send({ present: null }) });
    root.addEventListener("click", ({ target }) => this.click(target));
    root.addEventListener("input", ({ target }) => target.type === "range" && this.slide(target));
    root.addEventListener("change", ({ target }) => this.commit(target));
    root.addEventListener("keydown", (event) => event.key === "Enter" && this.enter(event));
  }

  enter(event) {
    const input = event.target;
    const { explicit, again } = input.dataset;
    if (explicit) event.preventDefault(); // or it would also press the button to which the answer moves the focus
    if (explicit) this.submit(input);
    else if (again && input.value === input.getAttribute("value")) this.send(JSON.parse(again));
  }

  show({ html, graphs, script, map, reader, heatMap, lesson, figures, charts, hasMore, isPresenting }) {
    this.root.classList.toggle("presenting", isPresenting);
    if (html !== this.html) morph(this.root, html);
    this.html = html;
    const shown = [...this.root.querySelectorAll("[data-graph]")].map((frame) => {
      frame.graph ??= new Graph(frame, (change) => this.send(change));
      frame.graph.show(graphs[frame.dataset.graph]);
      return frame.graph;
    });
    this.stepper.show(script, shown);
    for (const frame of this.root.querySelectorAll('[data-own="map"], [data-own="reader"], [data-own="heatMap"]')) {
      const [Kind, data] = { map: [TextMap, map], reader: [Reader, reader], heatMap: [HeatMap, heatMap] }[frame.dataset.own];
      frame.owner ??= new Kind(frame, (change) => this.send(change));
      frame.owner.show(data, shown);
    }
    for (const frame of this.root.querySelectorAll('[data-own="charts"]')) showCharts(frame, charts);
    this.lesson.show(lesson, figures);
    for (const tab of this.root.querySelectorAll('.stages [aria-pressed="true"]')) centre(tab);
    clearTimeout(this.asking);
    if (hasMore) this.asking = setTimeout(() => this.send({ more: "1" }), MORE_MILLISECONDS);
  }

  send(change) {
    clearTimeout(this.asking);
    // Playback writes its step into the address without telling the server.
    this.onchange({ step: this.address.get("step"), ...change });
  }

  // What a clicker does: the page's own steps while there are any, and then the next tab.
  advance(by) {
    const find = (selector) => this.root.querySelector(selector);
    const [way, slider] = [by > 0 ? "next" : "back", find("[data-leads] input[type=range]")];
    if (this.stepper.script?.steps[this.stepper.step + by]) return this.stepper.command(way);
    if (this.lesson.advance(by)) return;
    if (slider && slider.value !== slider[by > 0 ? "max" : "min"]) {
      slider.focus({ preventScroll: true }); // so that it keeps count of presses that come faster than their answers
      slider.stepUp(by);
      return this.slide(slider);
    }
    const tab = find('.stages [aria-pressed="true"]')?.[by > 0 ? "nextElementSibling" : "previousElementSibling"];
    (find(`[data-move="${way}"]:enabled`) ?? tab)?.click();
  }

  click(target) {
    const button = target.closest("button") ?? target.closest("[data-row]")?.querySelector("button");
    if (!button) return;
    const { set, step, copy, submit, scrollTo } = button.dataset;
    const start = scrollTo && button.closest(scrollTo); // of a long list, whose next page is read from the top
    if (start && start.getBoundingClientRect().top < 0) start.scrollIntoView();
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
    if ("frames" in slider.dataset) return; // figure.js listens to it
    if (slider.dataset.step) return this.stepper.command(slider.value);
    this.sliding ??= setTimeout(() => {
      this.sliding = null;
      this.slidAt = Date.now();
      this.submit(slider);
    }, Math.max(0, (this.slidAt ?? 0) + SLIDER_MILLISECONDS - Date.now()));
  }
}

// In a row of tabs that scrolls.
function centre(tab) {
  const [own, row] = [tab, tab.parentElement].map((element) => element.getBoundingClientRect());
  tab.parentElement.scrollLeft += own.left + own.width / 2 - row.left - row.width / 2;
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
