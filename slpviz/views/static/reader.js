// @ts-check
// The text pane: hover names the rules over a spot, and a passage selected with the mouse is found everywhere.

import { Tip } from "./tip.js";

/**
 * @typedef {object} ReaderData
 * @property {string} html each character is an element whose data-at counts symbols from `begin`
 * @property {string} begin
 * @property {number} size
 * @property {string[]} rules a name and the start of its text
 * @property {[number, number, number][]} nodes from, to, and an index into `rules`; parents first
 */

const RULES_IN_TIP = 6;
const DOUBLE_CLICK_MILLISECONDS = 220;
const HANDLES_MILLISECONDS = 900;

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
    this.page.addEventListener("pointermove", (event) => this.tip.show(event.buttons ? "" : this.rulesAt(event), event));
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
    const { page } = this;
    const isElsewhere = data.begin !== this.data?.begin;
    if (data.html !== this.data?.html) {
      const [left, top] = isElsewhere ? [0, 0] : [page.scrollLeft, page.scrollTop];
      page.innerHTML = data.html;
      page.scrollTo(left, top);
      const current = page.querySelector(".mark2")?.getClientRects()[0];
      const frame = page.getBoundingClientRect();
      if (current && (current.bottom > frame.bottom || current.top < frame.top)) page.scrollTop += current.top - frame.top - 30;
      if (current && (current.left > frame.right || current.left < frame.left)) page.scrollLeft += current.left - frame.left - 99;
    }
    this.data = data;
  }

  /** @param {Event} event */
  rulesAt({ target }) {
    const at = target instanceof HTMLElement ? Number(target.dataset.at) : Number.NaN;
    if (!this.data || Number.isNaN(at)) return "";
    const { nodes, rules, begin } = this.data;
    const over = nodes.filter(([from, to]) => from <= at && at < to).map((node) => rules[node[2]]);
    const position = (BigInt(begin) + BigInt(at + 1)).toLocaleString("en").slice(-60);
    return [`position ${position}`, ...(over.length > RULES_IN_TIP ? ["…"] : []), ...over.slice(-RULES_IN_TIP)].join("\n");
  }

  findSelected() {
    const range = this.selectedRange();
    if (!range || !this.data) return;
    const letters = [.../** @type {NodeListOf<HTMLElement>} */ (this.page.querySelectorAll("[data-at]"))];
    /** @type {(letter: HTMLElement) => boolean} */
    const isInside = ({ firstChild: text }) =>
      text instanceof Text && range.isPointInRange(text, 0) && range.isPointInRange(text, text.length);
    const [first, last] = [letters.findIndex(isInside), letters.findLastIndex(isInside)];
    if (first < 0) return;
    const begin = BigInt(this.data.begin);
    const [from, to] = [letters[first].dataset.at, letters[last + 1]?.dataset.at ?? this.data.size].map((at) => begin + BigInt(at ?? 0));
    const recentre = { top: null, toggled: null, folds: null, node: null, at: null };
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
