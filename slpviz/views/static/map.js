// @ts-check
// The map's zoom and pan. A gesture moves the picture that is there; when it ends, the server draws the new range.
// Offsets are BigInt, since a text can pass 2^53 symbols.

import { onPinch } from "./pinch.js";
import { Tip } from "./tip.js";

/**
 * @typedef {Record<string, string | null>} Change
 * @typedef {{ begin: bigint, end: bigint }} Range
 * @typedef {object} PlaceTable
 * @property {[string, string, string][]} rows the offsets at which a line or a record begins and ends, and its name
 * @property {boolean} hasOffsets whether a place is named with its offset into the row
 * @typedef {object} MapData
 * @property {string} svg
 * @property {string} overview
 * @property {Record<string, [string, Change]>} items a tip and a change, by id
 * @property {string[]} range the view's first offset, its end, and the text's length
 * @property {string[]} read the stretch that the text pane shows
 * @property {string} lastWindow
 * @property {string[]} drawn the offsets at which the picture begins and ends, with its margins
 * @property {number[]} bars the height of each bar of new text, across all that is drawn
 * @property {PlaceTable} places
 */

const SETTLE_MILLISECONDS = 160;
const FEWEST_SYMBOLS = 8n;
const PRECISION = 2 ** 30;
const MAP_DRAG_THRESHOLD = 4;
// A click may miss a spike or a tick by this many pixels.
const MOUSE_REACH = 5;
const FINGER_REACH = 14;
const MAX_DIGITS_IN_TIP = 60;
const RECENTRE_MAP = { top: null, toggled: null, folds: null, node: null, from: null, at: null };

/** @type {(size: bigint, fraction: number) => bigint} */
const times = (size, fraction) => (size * BigInt(Math.round(fraction * PRECISION))) / BigInt(PRECISION);
/** @type {(part: bigint, whole: bigint) => number} */
const ratio = (part, whole) => Number((part * BigInt(PRECISION)) / whole) / PRECISION;
/** @type {(value: bigint, least: bigint, most: bigint) => bigint} */
const clamp = (value, least, most) => (value > most ? most : value < least ? least : value);
/** @type {(parent: HTMLElement, className: string) => HTMLElement} */
const box = (parent, className) => parent.appendChild(Object.assign(document.createElement("div"), { className }));

/**
 * Names a position by its line, or by its record and offset, or else by its number.
 * @param {PlaceTable} table
 * @param {bigint} position
 */
export function describePlace({ rows, hasOffsets }, position) {
  /** @type {(number: bigint) => string} */
  const shown = (number) => number.toLocaleString("en").slice(-MAX_DIGITS_IN_TIP);
  const row = rows.findLast(([begin]) => BigInt(begin) < position);
  if (!row) return `position ${shown(position)}`;
  const [begin, end, name] = row;
  if (position > BigInt(end)) return `near ${name}`; // the table has only a sample of the rows
  return hasOffsets ? `${name}, offset ${shown(position - BigInt(begin))}` : name;
}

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
    this.bracket.title = "The part of the text that is shown below";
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
    this.bracket.hidden = first >= this.wanted.end || last <= this.wanted.begin;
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

  /** @param {{ clientX: number }} event */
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
    const track = event.target instanceof Element ? event.target.closest(".new-text, .occurrences") : null;
    const reach = matchMedia("(pointer: coarse)").matches ? FINGER_REACH : MOUSE_REACH;
    const [left, right] = [-reach, reach].map((shift) => this.positionAt({ clientX: event.clientX + shift }));
    const spike = track?.matches(".new-text") && this.spikeBetween(left, right);
    if (item?.[1].select?.startsWith("rule:")) this.send({ ...item[1], at: `${position}` });
    else if (item) this.send(item[1]);
    else if (spike) this.send({ ...RECENTRE_MAP, select: `new:${spike.begin + 1n}-${spike.end}` });
    else if (track?.matches(".occurrences")) this.send({ ...RECENTRE_MAP, hits: null, at: `${left}` }); // the next from there
    else this.send({ ...RECENTRE_MAP, select: last < 1n ? `span:${position}-${position}` : `position:${clamp(position, 1n, last)}` });
  }

  /**
   * The offsets of the tallest bar of new text between two positions, and of equal ones the most central. It is
   * null if none has any height, or if each symbol has a bar of its own, so that a click is exact as it is.
   * @param {bigint} left
   * @param {bigint} right
   * @returns {Range | null}
   */
  spikeBetween(left, right) {
    if (!this.data) return null;
    const { bars } = this.data;
    const [low, high] = this.data.drawn.map(BigInt);
    const count = BigInt(bars.length);
    if (high - low <= count) return null;
    const [first, last] = [left, right].map((position) => Number(clamp(((position - 1n - low) * count) / (high - low), 0n, count - 1n)));
    /** @type {(bar: number) => number} */
    const offCentre = (bar) => Math.abs(2 * bar - first - last);
    const candidates = Array.from({ length: last - first + 1 }, (_, index) => first + index);
    const [tallest] = candidates.toSorted((one, other) => bars[other] - bars[one] || offCentre(one) - offCentre(other));
    /** @type {(bar: number) => bigint} */
    const edge = (bar) => low + ((high - low) * BigInt(bar)) / count; // as `Frame.edges` has it
    return bars[tallest] ? { begin: edge(tallest), end: edge(tallest + 1) } : null;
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
      if (event.buttons || !this.data) return;
      this.tip.show(this.itemAt(event)?.[0] ?? describePlace(this.data.places, this.positionAt(event)), event);
    });
    onPinch(tracks, (factor, middle) => this.zoom(factor, this.fractionAt(middle)));
    tracks.addEventListener("pointerleave", () => this.tip.hide());
    tracks.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    tracks.addEventListener("keydown", (event) => this.key(event));
  }

  listenToOverview() {
    const { overview } = this;
    overview.title = "The whole text, from left to right. Drag across a part to zoom in on it, or drag the frame to move it.";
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
