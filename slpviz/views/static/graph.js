// One graph: pan, zoom, fit, full screen, hover and click. Only a click goes to the server.

import { onPinch } from "./pinch.js";
import { Tip } from "./tip.js";

const LARGEST_FIT = 1.9;
const SMALLEST_READABLE = 0.55;
const DRAG_THRESHOLD = 4;

export class Graph {
  constructor(frame, send) {
    this.frame = frame;
    this.send = send;
    this.moved = false; // by the user; until then, the picture refits when its frame changes size
    this.canvas = frame.appendChild(document.createElement("div"));
    this.tip = new Tip(frame);
    this.addTools();
    this.listen();
    new ResizeObserver(() => this.moved || this.open()).observe(frame);
  }

  show({ svg, items, marks, title }) {
    this.items = items;
    this.frame.setAttribute("aria-label", `${title}. Arrow keys pan, + and - zoom, 0 fits.`);
    const isNew = svg !== this.source;
    if (isNew) {
      this.source = svg;
      this.canvas.innerHTML = svg;
      this.svg = this.canvas.querySelector("svg");
      const { width, height } = this.svg.viewBox.baseVal;
      this.size = { width, height };
      this.svg.setAttribute("width", width);
      this.svg.setAttribute("height", height);
      this.indexElements();
      this.tip.hide();
    }
    for (const [id, element] of this.elements) {
      const [, change] = items[id] ?? [];
      const mark = marks[id];
      element.classList.toggle("clickable", Boolean(change));
      element.classList.toggle("chosen", mark === "chosen");
      element.classList.toggle("near", mark === "near");
    }
    if (isNew) this.open();
    else this.reveal();
  }

  indexElements() {
    this.elements = new Map();
    for (const element of this.svg.querySelectorAll("g[id]")) {
      const id = element.id.replace(/^a_/, ""); // Graphviz prefixes the ids of table cells
      element.removeAttribute("id");
      element.dataset.id = id;
      this.elements.set(id, element);
      const line = element.classList.contains("edge") && this.items[id] && element.querySelector("path");
      if (line) element.appendChild(line.cloneNode()).classList.add("hit");
    }
  }

  // The whole picture if it can then be read, and otherwise its beginning, or what is marked.
  open() {
    this.fit(SMALLEST_READABLE);
    this.reveal();
    this.moved = false;
  }

  fit(smallest = 0) {
    const top = 0.6 * this.frame.querySelector(".tools").offsetHeight; // a picture has a margin of its own
    const [clientWidth, clientHeight] = [this.frame.clientWidth, this.frame.clientHeight - top];
    if (!this.svg || !clientWidth) return;
    const { width, height } = this.size;
    const whole = Math.min(clientWidth / width, clientHeight / height);
    const room = parseFloat(getComputedStyle(this.frame).fontSize) / 14;
    const scale = Math.min(Math.max(whole, smallest * room), LARGEST_FIT * room);
    this.place(Math.max(0, (clientWidth - width * scale) / 2), top + (clientHeight - height * scale) / 2, scale);
    this.frame.classList.toggle("clipped", scale > whole);
    this.frame.classList.remove("zoomed");
  }

  // Pans only if nothing that is marked can be seen, so that a click never moves the view.
  reveal() {
    if (!this.svg || (!this.moved && !this.frame.classList.contains("clipped"))) return;
    const frame = this.frame.getBoundingClientRect();
    const boxes = [...this.svg.querySelectorAll(".chosen, .now")].map((marked) => marked.getBoundingClientRect());
    const seen = (box) => box.right > frame.left && box.left < frame.right && box.bottom > frame.top && box.top < frame.bottom;
    if (!boxes.length || boxes.some(seen)) return;
    const [box] = boxes;
    const shift = (low, high, from, to) => (high > from && low < to ? 0 : (from + to - low - high) / 2);
    const [dx, dy] = [shift(box.left, box.right, frame.left, frame.right), shift(box.top, box.bottom, frame.top, frame.bottom)];
    this.place(this.x + dx, this.y + dy, this.scale);
  }

  place(x, y, scale) {
    Object.assign(this, { x, y, scale, moved: true });
    this.svg.style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
  }

  zoom(factor, x = this.frame.clientWidth / 2, y = this.frame.clientHeight / 2) {
    const ratio = Math.min(Math.max(this.scale * factor, 0.02), 12) / this.scale;
    this.frame.classList.add("zoomed");
    this.place(x - (x - this.x) * ratio, y - (y - this.y) * ratio, this.scale * ratio);
  }

  addTools() {
    const tools = this.frame.appendChild(Object.assign(document.createElement("div"), { className: "tools" }));
    const fullScreen = () =>
      document.fullscreenElement ? document.exitFullscreen() : this.frame.closest(".viewer").requestFullscreen();
    for (const [text, label, onclick] of [
      ["+", "Zoom in", () => this.zoom(1.4)],
      ["−", "Zoom out", () => this.zoom(1 / 1.4)],
      ["Fit", "Fit", () => this.fit()],
      ["⤢", "Full screen", fullScreen],
    ]) {
      tools.append(Object.assign(document.createElement("button"), { textContent: text, title: label, ariaLabel: label, onclick }));
    }
  }

  listen() {
    const { frame } = this;
    frame.tabIndex = 0;
    frame.setAttribute("role", "group");
    let drag = null;
    onPinch(frame, (factor, middle) => {
      drag = null;
      this.zoom(factor, ...this.pointOf(middle));
    });
    frame.onpointerdown = (event) => {
      if (event.button || !event.isPrimary || event.target.closest(".tools")) return;
      drag = { fromX: event.clientX, fromY: event.clientY, x: this.x, y: this.y, item: this.itemAt(event) };
    };
    frame.onpointermove = (event) => {
      if (!event.buttons) drag = null;
      if (!drag) return this.tip.show(this.itemAt(event)?.[0], event);
      const [dx, dy] = [event.clientX - drag.fromX, event.clientY - drag.fromY];
      if (!drag.panning && Math.hypot(dx, dy) < DRAG_THRESHOLD) return;
      drag.panning = true;
      this.tip.hide();
      frame.setPointerCapture(event.pointerId);
      this.place(drag.x + dx, drag.y + dy, this.scale);
    };
    frame.onpointerup = () => {
      if (drag && !drag.panning && drag.item?.[1]) this.send(drag.item[1]);
      drag = null;
    };
    frame.onpointercancel = () => (drag = null);
    frame.onpointerleave = () => this.tip.hide();
    frame.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.0015)), ...this.pointOf(event));
    }, { passive: false });
    frame.onkeydown = (event) => {
      const pan = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const factor = { "+": 1.4, "=": 1.4, "-": 1 / 1.4 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (pan) this.place(this.x + pan[0], this.y + pan[1], this.scale);
      else if (factor) this.zoom(factor);
      else if (event.key === "0") this.fit();
      else return;
      event.preventDefault();
    };
  }

  itemAt(event) {
    return this.items[event.target.closest("[data-id]")?.dataset.id];
  }

  pointOf(event) {
    const { left, top } = this.frame.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }
}
