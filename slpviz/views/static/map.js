// @ts-check
// The map's zoom and pan. A gesture moves the picture that is there; when it ends, the server draws the new range.
// Offsets are BigInt, since a text can pass 2^53 symbols.

import { onPinch } from "./pinch.js";
import { Tip } from "./tip.js";

/**
 * @typedef {Record<string, string | null>} Change
 * @typedef {{ begin: bigint, end: bigint }} Range
 * @typedef {object} MapData
 * @property {string} svg
 * @property {string} overview
 * @property {Record<string, [string, Change]>} items a tip and a change, by id
 * @property {string[]} range the view's first offset, its end, and the text's length
 * @property {string[]} read the stretch that the text pane shows
 * @property {string} lastWindow
 */

const SETTLE_MILLISECONDS = 160;
const FEWEST_SYMBOLS = 8n;
const PRECISION = 2 ** 30;
const MAP_DRAG_THRESHOLD = 4;

/** @type {(size: bigint, fraction: number) => bigint} */
const times = (size, fraction) => (size * BigInt(Math.round(fraction * PRECISION))) / BigInt(PRECISION);
/** @type {(part: bigint, whole: bigint) => number} */
const ratio = (part, whole) => Number((part * BigInt(PRECISION)) / whole) / PRECISION;
/** @type {(value: bigint, least: bigint, most: bigint) => bigint} */
const clamp = (value, least, most) => (value > most ? most : value < least ? least : value);
/** @type {(parent: HTMLElement, className: string) => HTMLElement} */
const box = (parent, className) => parent.appendChild(Object.assign(document.createElement("div"), { className }));

export class TextMap {
  /**
   * @param {HTMLElement} frame
   * @param {(change: Change) => void} send
   */
  constructor(frame, send) {
    this.send = send;
    const bar = box(frame, "bar");
    this.overview = box(bar, "overview");
    this.outline = box(this.overview, "outline");
    this.lens = box(this.overview, "lens");
    this.tracks = box(frame, "tracks");
    this.canvas = box(this.tracks, "canvas");
    this.bracket = box(this.tracks, "bracket");
    this.tip = new Tip(frame);
    /** @type {MapData | null} */
    this.data = null;
    this.total = 1n;
    /** What the picture was drawn for, and what the user has moved it to. */
    this.drawn = this.wanted = { begin: 0n, end: 1n };
    this.settling = 0;
    this.isDragged = false;
    this.addButtons(bar);
    this.listenToTracks();
    this.listenToOverview();
  }

  /** @param {MapData} data */
  show(data) {
    if (data.svg !== this.data?.svg) this.canvas.innerHTML = data.svg;
    if (data.overview !== this.data?.overview) this.outline.innerHTML = data.overview;
    const [begin, end, total] = data.range.map(BigInt);
    const isMoving = total === this.total && (this.settling || this.isDragged);
    Object.assign(this, { data, total, drawn: { begin, end } });
    this.moveTo(isMoving ? this.wanted : this.drawn);
  }

  /** @param {Range} range which is kept inside the text */
  moveTo({ begin, end }) {
    const size = clamp(end - begin, 1n, this.total);
    const from = clamp(begin, 0n, this.total - size);
    this.wanted = { begin: from, end: from + size };
    const scale = ratio(this.drawn.end - this.drawn.begin, size);
    const shift = ratio(this.drawn.begin - from, size) * this.tracks.clientWidth;
    this.canvas.querySelector(".moving")?.setAttribute("transform", `matrix(${scale} 0 0 1 ${shift} 0)`);
    this.cover(this.lens, this.wanted, { begin: 0n, end: this.total });
    const [first, last] = (this.data?.read ?? ["0", "0"]).map(BigInt);
    this.cover(this.bracket, { begin: first, end: last }, this.wanted);
  }

  /**
   * @param {HTMLElement} element
   * @param {Range} part
   * @param {Range} whole
   */
  cover({ style }, part, whole) {
    const size = whole.end - whole.begin;
    style.left = `min(${100 * ratio(part.begin - whole.begin, size)}%, 100% - 4px)`;
    style.width = `${100 * ratio(part.end - part.begin, size)}%`;
  }

  /**
   * @param {number} factor by which the picture grows
   * @param {number} [at] the fraction of the width that stays in place
   */
  zoom(factor, at = 0.5) {
    const { begin, end } = this.wanted;
    const nudge = factor > 1 ? -1n : 1n; // or a short range would round to itself
    const least = this.total < FEWEST_SYMBOLS ? this.total : FEWEST_SYMBOLS;
    const size = clamp(times(end - begin, 1 / factor) + (end - begin < 100n ? nudge : 0n), least, this.total);
    const from = begin + times(end - begin - size, at);
    this.moveTo({ begin: from, end: from + size });
    this.settle();
  }

  /**
   * @param {number} fraction of the width, to the right
   * @param {Range} [from]
   */
  pan(fraction, { begin, end } = this.wanted) {
    const step = times(end - begin, fraction);
    this.moveTo({ begin: begin + step, end: end + step });
  }

  settle(delay = SETTLE_MILLISECONDS) {
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.settling = 0;
      const { begin, end } = this.wanted;
      if (this.isDragged || (begin === this.drawn.begin && end === this.drawn.end)) return;
      this.send({ range: end - begin === this.total ? null : `${begin + 1n}-${end}`, from: null, at: null });
    }, delay);
  }

  /** @param {HTMLElement} bar */
  addButtons(bar) {
    /** @type {[string, string, () => void][]} */
    const buttons = [
      ["+", "Zoom in", () => this.zoom(3)],
      ["−", "Zoom out", () => this.zoom(1 / 3)],
      ["All", "The whole text", () => this.showAll()],
    ];
    for (const [textContent, title, action] of buttons) {
      const onclick = () => {
        action();
        this.settle(0);
      };
      bar.append(Object.assign(document.createElement("button"), { textContent, title, ariaLabel: title, onclick }));
    }
  }

  showAll() {
    this.moveTo({ begin: 0n, end: this.total });
  }

  /**
   * @param {{ clientX: number }} event
   * @param {HTMLElement} [element]
   */
  fractionAt({ clientX }, element = this.tracks) {
    const { left, width } = element.getBoundingClientRect();
    return Math.max(0, Math.min((clientX - left) / width, 1));
  }

  /** @param {MouseEvent} event */
  positionAt(event) {
    const { begin, end } = this.wanted;
    return clamp(begin + times(end - begin, this.fractionAt(event)) + 1n, 1n, end);
  }

  /** @param {Event} event */
  itemAt({ target }) {
    return this.data?.items[(target instanceof Element && target.getAttribute("data-id")) || ""];
  }

  /** @param {PointerEvent} event the press, whose target is still what lay under the pointer */
  select(event) {
    const [item, position] = [this.itemAt(event), this.positionAt(event)];
    const last = BigInt(this.data?.lastWindow ?? 0);
    const recentre = { top: null, toggled: null, folds: null, node: null, from: null, at: null };
    if (item?.[1].select?.startsWith("rule:")) this.send({ ...item[1], at: `${position}` });
    else if (item) this.send(item[1]);
    else this.send({ ...recentre, select: last < 1n ? `span:${position}-${position}` : `position:${clamp(position, 1n, last)}` });
  }

  /**
   * @param {HTMLElement} element
   * @param {(press: PointerEvent, now: PointerEvent, from: Range) => void} onDrag
   * @param {(press: PointerEvent) => void} onClick
   */
  follow(element, onDrag, onClick) {
    /** @type {{ press: PointerEvent, from: Range, click: () => void } | null} */
    let held = null;
    element.addEventListener("pointerdown", (press) => {
      // Once it is dispatched, an event from a shadow tree forgets its target.
      const { clientX, target } = press;
      const kept = /** @type {PointerEvent} */ ({ clientX, target });
      held = press.button || !press.isPrimary ? null : { press: kept, from: this.wanted, click: () => onClick(kept) };
    });
    element.addEventListener("pointermove", (now) => {
      if (!held || !now.buttons) return;
      if (!this.isDragged && Math.abs(now.clientX - held.press.clientX) < MAP_DRAG_THRESHOLD) return;
      this.isDragged = true;
      this.tip.hide();
      element.setPointerCapture(now.pointerId);
      onDrag(held.press, now, held.from);
    });
    for (const type of ["pointerup", "pointercancel"]) {
      element.addEventListener(type, () => {
        if (!this.isDragged && type === "pointerup") held?.click();
        [held, this.isDragged] = [null, false];
        this.settle();
      });
    }
  }

  listenToTracks() {
    const { tracks } = this;
    tracks.tabIndex = 0;
    tracks.role = "group";
    tracks.ariaLabel = "Map of the text. Left and right arrows pan, + and - zoom, 0 shows all.";
    this.follow(
      tracks,
      (press, now, from) => this.pan((press.clientX - now.clientX) / tracks.clientWidth, from),
      (press) => this.select(press),
    );
    tracks.addEventListener("pointermove", (event) => {
      const position = this.positionAt(event).toLocaleString("en");
      if (!event.buttons) this.tip.show(this.itemAt(event)?.[0] ?? `position ${position.slice(-60)}`, event);
    });
    onPinch(tracks, (factor, middle) => this.zoom(factor, this.fractionAt(middle)));
    tracks.addEventListener("pointerleave", () => this.tip.hide());
    tracks.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    tracks.addEventListener("keydown", (event) => this.key(event));
  }

  listenToOverview() {
    const { overview } = this;
    overview.title = "The whole text. Drag the frame, or drag beside it to choose a stretch.";
    /** @type {(event: MouseEvent) => bigint} */
    const offsetAt = (event) => times(this.total, this.fractionAt(event, overview));
    this.follow(
      overview,
      (press, now, { begin, end }) => {
        const [from, to] = [offsetAt(press), offsetAt(now)];
        if (press.target === this.lens && end - begin < this.total) this.moveTo({ begin: begin + to - from, end: end + to - from });
        else this.moveTo(from < to ? { begin: from, end: to } : { begin: to, end: from });
      },
      (press) => {
        const size = this.wanted.end - this.wanted.begin;
        const begin = offsetAt(press) - size / 2n;
        this.moveTo({ begin, end: begin + size });
      },
    );
  }

  /** @param {WheelEvent} event */
  wheel(event) {
    event.preventDefault();
    this.tip.hide();
    this.tracks.focus({ preventScroll: true }); // so that the keys go on from here
    const unit = event.deltaMode ? 33 : 1;
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      this.pan((event.deltaX * unit) / this.tracks.clientWidth);
      this.settle();
    } else if (event.deltaY) {
      this.zoom(Math.exp(Math.max(-4, Math.min(-event.deltaY * unit * 0.004, 4))), this.fractionAt(event));
    }
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    /** @type {Record<string, () => void>} */
    const actions = {
      ArrowLeft: () => this.pan(-0.25),
      ArrowRight: () => this.pan(0.25),
      Home: () => this.moveTo({ begin: 0n, end: this.wanted.end - this.wanted.begin }),
      End: () => this.moveTo({ begin: this.total, end: this.total + this.wanted.end - this.wanted.begin }),
      "+": () => this.zoom(2),
      "=": () => this.zoom(2),
      "-": () => this.zoom(0.5),
      0: () => this.showAll(),
    };
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    this.tip.hide(); // another position is about to lie under the pointer
    actions[event.key]();
    this.settle();
  }
}
