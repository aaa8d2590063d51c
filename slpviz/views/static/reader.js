// @ts-check
// The text pane. Hovering names a place, and a passage selected with the mouse is found everywhere.
// The pane holds only a stretch of the text. Scrolling to either end asks for the next, and keeps the reader's place.

import { describePlace } from "./map.js";
import { Tip } from "./tip.js";

/**
 * @typedef {object} ReaderData
 * @property {string} html each character is an element whose data-at counts symbols from `begin`
 * @property {string} begin
 * @property {number} size
 * @property {string[]} rules a name and the start of its text
 * @property {[number, number, number][]} nodes from, to, and an index into `rules`; parents first
 * @property {import("./map.js").PlaceTable} places
 * @property {string} anchor the position of the selection's current occurrence, or ""
 */

const RULES_IN_TIP = 6;
const DOUBLE_CLICK_MILLISECONDS = 220;
const HANDLES_MILLISECONDS = 900;
const PAGE_TURN = 0.85; // of the pane's height, so that a line or two stay in view
const END_PIXELS = 2; // scrolling is fractional, and may stop just short of an end
const LEAD_IN_PIXELS = 45; // left in view above the current occurrence
const ASK_AGAIN_MILLISECONDS = 1500; // a wheel sends many events while one answer is on its way

export class Reader {
  /**
   * @param {HTMLElement} frame
   * @param {(change: Record<string, string | null>) => void} send
   */
  constructor(frame, send) {
    this.send = send;
    this.page = frame.appendChild(Object.assign(document.createElement("div"), { className: "page", tabIndex: 0 }));
    this.page.role = "group";
    this.page.ariaLabel = "The text";
    this.tip = new Tip(frame);
    /** @type {ReaderData | null} */
    this.data = null;
    this.waiting = 0;
    this.tab = frame.closest(".map-tab") ?? frame;
    /** @type {{ offset: bigint, y: number } | null} A symbol, and how far down the pane the next stretch should have it. */
    this.place = null;
    this.askedAt = 0;
    this.lastScrollTop = 0;
    this.page.addEventListener("scroll", () => this.scrolled());
    this.page.addEventListener("scroll", () => this.tip.hide()); // it names what was under the pointer before
    this.page.addEventListener("wheel", ({ deltaY }) => deltaY && this.readOn(deltaY > 0 ? "later" : "earlier"), { passive: true });
    this.tab.addEventListener("click", (event) => this.page.isConnected && this.clicked(event));
    this.page.addEventListener("pointermove", (event) => this.tip.show(event.buttons ? "" : this.tipAt(event), event));
    this.page.addEventListener("pointerleave", () => this.tip.hide());
    // A finger selects with the system's handles, which send the page no pointer events.
    document.addEventListener("selectionchange", () => {
      if (!this.page.isConnected || !matchMedia("(pointer: coarse)").matches) return;
      clearTimeout(this.waiting);
      this.waiting = setTimeout(() => this.findSelected(), HANDLES_MILLISECONDS);
    });
    this.page.addEventListener("pointerdown", () => {
      clearTimeout(this.waiting);
      const later = () => {
        this.waiting = setTimeout(() => this.findSelected(), DOUBLE_CLICK_MILLISECONDS);
      };
      addEventListener("pointerup", later, { once: true }); // which may be outside the pane
    });
  }

  /** @param {ReaderData} data */
  show(data) {
    const { page, place, data: old } = this;
    const isElsewhere = data.begin !== old?.begin;
    this.data = data;
    if (data.html !== old?.html) {
      const [left, top] = isElsewhere ? [0, 0] : [page.scrollLeft, page.scrollTop];
      page.innerHTML = data.html;
      page.scrollTo(left, top);
      const isSameSelection = data.anchor === old?.anchor;
      const kept = place && isElsewhere && isSameSelection && this.letterAt(place.offset);
      if (kept) page.scrollTop += this.depthOf(kept) - place.y;
      else if (isElsewhere || !isSameSelection) this.scrollToCurrent();
      if (isElsewhere) Object.assign(this, { place: null, askedAt: 0 });
    }
    this.lastScrollTop = page.scrollTop; // so that this is not taken for the reader's own scrolling
    this.updateTools();
  }

  scrollToCurrent() {
    const { page } = this;
    const current = (page.querySelector(".mark3") ?? page.querySelector(".mark2"))?.getClientRects()[0];
    if (!current) return;
    const frame = page.getBoundingClientRect();
    if (current.bottom > frame.bottom || current.top < frame.top) page.scrollTop += current.top - frame.top - LEAD_IN_PIXELS;
    if (current.left > frame.right || current.left < frame.left) page.scrollLeft += current.left - frame.left - frame.width / 4;
  }

  get letters() {
    return [.../** @type {NodeListOf<HTMLElement>} */ (this.page.querySelectorAll("[data-at]"))];
  }

  /** @param {HTMLElement} letter */
  offsetOf(letter) {
    return BigInt(this.data?.begin ?? 0) + BigInt(letter.dataset.at ?? 0);
  }

  /** @param {bigint} offset */
  letterAt(offset) {
    return this.page.querySelector(`[data-at="${offset - BigInt(this.data?.begin ?? 0)}"]`);
  }

  /** @type {(letter: Element) => number} How many pixels below the pane's upper edge it is. */
  depthOf = (letter) => letter.getBoundingClientRect().top - this.page.getBoundingClientRect().top;

  /** The first letter of the first row that is wholly in view, found by bisection. */
  firstInView() {
    const { letters } = this;
    let [low, high] = [0, letters.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.depthOf(letters[middle]) < 0) low = middle + 1;
      else high = middle;
    }
    return letters[low];
  }

  /** @param {string} way "earlier" or "later" */
  turnButton(way) {
    return /** @type {HTMLButtonElement | null} */ (this.tab.querySelector(`[data-turn="${way}"]`));
  }

  /** @param {string} way */
  canScroll(way) {
    const { scrollTop, scrollHeight, clientHeight } = this.page;
    return (way === "earlier" ? scrollTop : scrollHeight - clientHeight - scrollTop) > END_PIXELS;
  }

  /** The server knows only the stretch, so the row above the pane is corrected for how far it is scrolled. */
  updateTools() {
    for (const way of ["earlier", "later"]) {
      const button = this.turnButton(way);
      if (button) button.disabled = !button.dataset.set && !this.canScroll(way);
    }
    const [label, first] = [this.tab.querySelector(".pane-place"), this.firstInView()];
    if (label && first && this.data) label.textContent = `From ${describePlace(this.data.places, this.offsetOf(first) + 1n)}`;
  }

  scrolled() {
    const moved = this.page.scrollTop - this.lastScrollTop;
    this.lastScrollTop = this.page.scrollTop;
    this.updateTools();
    if (moved) this.readOn(moved > 0 ? "later" : "earlier");
  }

  /**
   * Asks for the neighboring stretch, if the pane is scrolled to that end. The two overlap in what is in view.
   * @param {string} way
   */
  readOn(way) {
    const change = this.turnButton(way)?.dataset.set;
    if (!change || this.canScroll(way) || Date.now() - this.askedAt < ASK_AGAIN_MILLISECONDS) return;
    if (document.querySelector(".not-held")) return; // the offline page holds only the stretches that its buttons name
    const first = this.firstInView();
    const offset = this.offsetOf(first);
    Object.assign(this, { askedAt: Date.now(), place: { offset, y: this.depthOf(first) } });
    if (way === "earlier") this.send(JSON.parse(change));
    else if (this.canScroll("earlier")) this.send({ from: `${offset + 1n}` });
    else this.send(JSON.parse(change)); // all of the stretch is in view
  }

  /** @param {Event} event */
  clicked(event) {
    const button = event.target instanceof Element ? event.target.closest("button") : null;
    const { turn, set } = button?.dataset ?? {};
    this.place = null;
    if (turn && this.canScroll(turn)) {
      event.stopPropagation(); // or the viewer would ask for another stretch, and skip the rest of this one
      this.page.scrollTop += (turn === "later" ? PAGE_TURN : -PAGE_TURN) * this.page.clientHeight;
    } else if (turn === "earlier") {
      this.place = { offset: BigInt(this.data?.begin ?? 0), y: PAGE_TURN * this.page.clientHeight };
    } else if (set) {
      const change = JSON.parse(set);
      if ((change.select || change.at) && !change.stage && !button?.closest(".finder")) this.comeIntoView();
    }
  }

  /** On a phone the lists are far from the pane, so what a tap chose would go unseen. */
  comeIntoView() {
    const { top, bottom } = this.page.getBoundingClientRect();
    if (top < 0 || bottom > innerHeight) this.page.scrollIntoView({ block: "center" });
  }

  /** @param {Event} event */
  tipAt({ target }) {
    const at = target instanceof HTMLElement ? Number(target.dataset.at) : Number.NaN;
    if (!this.data || Number.isNaN(at)) return "";
    const { nodes, rules, begin, places } = this.data;
    const over = nodes.filter(([from, to]) => from <= at && at < to).map((node) => rules[node[2]]);
    if (!over.length && this.page.querySelector(".numbered")) return ""; // the margin says it already
    const place = describePlace(places, BigInt(begin) + BigInt(at + 1));
    const heading = over.length ? `${place}, inside these rules:` : place;
    return [heading, ...(over.length > RULES_IN_TIP ? ["…"] : []), ...over.slice(-RULES_IN_TIP)].join("\n");
  }

  findSelected() {
    const range = this.selectedRange();
    if (!range || !this.data) return;
    const { letters } = this;
    /** @type {(letter: HTMLElement) => boolean} */
    const isInside = ({ firstChild: text }) =>
      text instanceof Text && range.isPointInRange(text, 0) && range.isPointInRange(text, text.length);
    const [first, last] = [letters.findIndex(isInside), letters.findLastIndex(isInside)];
    if (first < 0) return;
    const begin = BigInt(this.data.begin);
    const [from, to] = [letters[first].dataset.at, letters[last + 1]?.dataset.at ?? this.data.size].map((at) => begin + BigInt(at ?? 0));
    const recentre = { top: null, toggled: null, folds: null, node: null, at: null, hits: null };
    this.send({ ...recentre, select: `span:${from + 1n}-${to}`, from: `${begin + 1n}` });
  }

  /** A document's selection stops at the border of a shadow tree, unless it is asked otherwise. */
  selectedRange() {
    const root = /** @type {ShadowRoot & { getSelection?: () => Selection }} */ (this.page.getRootNode());
    const selection = root.getSelection?.() ?? document.getSelection();
    if (!selection?.rangeCount) return null;
    const ends = selection.getComposedRanges?.({ shadowRoots: [root] })[0] ?? selection.getRangeAt(0);
    const range = new Range();
    range.setStart(ends.startContainer, ends.startOffset);
    range.setEnd(ends.endContainer, ends.endOffset);
    return range.collapsed ? null : range;
  }
}
