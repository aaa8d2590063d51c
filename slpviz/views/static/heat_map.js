// @ts-check
// The heat map of a collection: says what is under the pointer or the keyboard's cursor, and opens it.
// slpviz/views/collection/figure.py makes the HTML and the data. Rows count from 0, at the first one in view.

import { Tip } from "./tip.js";

/**
 * @typedef {[first: number, stop: number, x: number, y: number]} Join its rows may reach beyond those in view
 *
 * @typedef {object} HeatMapData
 * @property {string} html
 * @property {number} offset how many rows lie above those in view
 * @property {number[]} records the number of each row's record, from 1
 * @property {string[]} names
 * @property {Join[]} joins each comes after those below it
 * @property {number} size how many cells there are on each side, which is fewer than the rows if those are sampled
 * @property {string[][] | null} distances of each cell, if they are few
 * @property {string | null} image of the cells, if they are many
 * @property {Record<number, string>} distancesByOpacity for the image
 *
 * @typedef {{ row: number, column: number }} Cursor in cells. Column -1 is the name, and each lower one a fork above it.
 */

const NAME_COLUMN = -1;
const FORK_REACH = 7; // pixels, within which the pointer means a fork and not what lies behind it
const LONG_STEP_SHARE = 0.1; // of the cells, by which Shift and an arrow move

export class HeatMap {
  /**
   * @param {HTMLElement} frame
   * @param {(change: Record<string, string | null>) => void} send
   */
  constructor(frame, send) {
    this.frame = frame;
    this.send = send;
    this.picture = frame.appendChild(document.createElement("div"));
    this.tip = new Tip(frame);
    this.tip.box.role = "status";
    this.data = /** @type {HeatMapData} */ ({});
    /** @type {Cursor} */
    this.cursor = { row: 0, column: NAME_COLUMN };
    /** @type {ImageData | null} */
    this.pixels = null;
    frame.addEventListener("pointermove", (event) => this.point(this.cursorAt(event), event));
    frame.addEventListener("pointerleave", () => this.point(null));
    frame.addEventListener("blur", () => this.point(null));
    frame.addEventListener("focus", () => frame.matches(":focus-visible") && this.point(this.cursor));
    frame.addEventListener("click", (event) => this.open(this.cursorAt(event)));
    frame.addEventListener("keydown", (event) => this.press(event));
  }

  /** @param {HeatMapData} data */
  show(data) {
    const before = this.data;
    this.data = data;
    if (data.html === before.html && data.image === before.image) return;
    this.picture.innerHTML = data.html;
    this.tip.hide();
    if (data.size !== before.size) this.cursor = { row: 0, column: NAME_COLUMN };
    if (data.image) this.part(".raster").style.maskImage = `url("${data.image}")`;
    if (data.image && data.image !== before.image) this.readPixels(data.image);
  }

  /** @param {string} url */
  readPixels(url) {
    this.pixels = null;
    const image = new Image();
    image.addEventListener("load", () => {
      const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
      if (!context || url !== this.data.image) return;
      context.drawImage(image, 0, 0);
      this.pixels = context.getImageData(0, 0, image.width, image.height);
    });
    image.src = url;
  }

  /** @param {string} selector */
  part(selector) {
    return /** @type {HTMLElement} */ (this.picture.querySelector(selector));
  }

  /**
   * The row that a cell's index stands for.
   * @param {number} index
   */
  rowOf(index) {
    return Math.floor((index * this.data.names.length) / this.data.size);
  }

  /**
   * The forks above a cell's row, from the nearest to the root.
   * @param {number} index
   */
  forksAbove(index) {
    const row = this.rowOf(index);
    return this.data.joins.filter(([first, stop]) => first <= row && row < stop);
  }

  /**
   * @param {MouseEvent} event
   * @returns {Cursor | null}
   */
  cursorAt({ clientX, clientY }) {
    const [cells, tree] = [".cells", ".branches"].map((selector) => this.part(selector).getBoundingClientRect());
    const { size } = this.data;
    const row = Math.floor(((clientY - cells.top) / cells.height) * size);
    const column = Math.floor(((clientX - cells.left) / cells.width) * size);
    if (row < 0 || row >= size || column >= size) return null;
    if (column >= 0) return { row, column };
    if (clientX > tree.right) return { row, column: NAME_COLUMN };
    // A fork within reach wins. Otherwise it is the branch whose stem passes the pointer's x in this row.
    const forks = this.forksAbove(row);
    const gaps = forks.map(([, , x, y]) => Math.hypot(tree.left + x * tree.width - clientX, tree.top + y * tree.height - clientY));
    const nearest = gaps.indexOf(Math.min(...gaps));
    const behind = forks.findLastIndex(([, , x]) => tree.left + x * tree.width >= clientX - FORK_REACH / 2);
    return { row, column: NAME_COLUMN - 1 - (gaps[nearest] <= FORK_REACH ? nearest : behind) };
  }

  /**
   * The first row and the one past the last of the branch under the cursor, or null if that is on a pair.
   * @param {Cursor} cursor
   */
  branchAt({ row, column }) {
    if (column === NAME_COLUMN || column === row) return [this.rowOf(row), this.rowOf(row) + 1];
    return column < 0 ? this.forksAbove(row)[NAME_COLUMN - 1 - column].slice(0, 2) : null;
  }

  /** @param {Cursor} cursor */
  describe(cursor) {
    const { names, distances, distancesByOpacity, size } = this.data;
    const { row, column } = cursor;
    const branch = this.branchAt(cursor);
    if (branch) {
      const count = branch[1] - branch[0];
      return `${count > 1 ? `A branch of ${count.toLocaleString("en")} records` : names[branch[0]]}\nClick to see what is typical of it.`;
    }
    const opacity = this.pixels?.data[4 * (row * size + column) + 3] ?? 0;
    const distance = distances ? distances[row][column] : distancesByOpacity[opacity];
    const lines = [names[this.rowOf(row)], names[this.rowOf(column)], distance && `Distance: ${distance}`, "Click to see them side by side."];
    return lines.filter(Boolean).join("\n");
  }

  /**
   * Outline what the cursor is on and describe it, beside the pointer or else beside the outline.
   * @param {Cursor | null} cursor
   * @param {MouseEvent} [event]
   */
  point(cursor, event) {
    const [band, outline] = [this.part(".band.pointed"), this.part(".outline.pointed")];
    band.hidden = outline.hidden = !cursor;
    if (!cursor) return this.tip.hide();
    const count = this.data.names.length;
    const branch = this.branchAt(cursor);
    const [first, stop] = branch ?? [this.rowOf(cursor.row), this.rowOf(cursor.row) + 1];
    const [top, bottom] = [Math.max(first, 0) / count, Math.min(stop, count) / count];
    const left = branch ? top : this.rowOf(cursor.column) / count;
    for (const mark of [band, outline]) mark.style.cssText = `--top:${top};--left:${left};--size:${bottom - top}`;
    const { right, bottom: below } = outline.getBoundingClientRect();
    this.tip.show(this.describe(cursor), event ?? new MouseEvent("mousemove", { clientX: right, clientY: below }));
  }

  /** @param {Cursor | null} cursor */
  open(cursor) {
    if (!cursor) return;
    this.cursor = cursor;
    const { offset, records } = this.data;
    const branch = this.branchAt(cursor);
    if (branch) this.send({ branch: `${offset + branch[0] + 1}-${offset + branch[1]}`, search: null });
    else this.send({ pair: `${records[this.rowOf(cursor.row)]}-${records[this.rowOf(cursor.column)]}`, rows: null });
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { size } = this.data;
    const step = event.shiftKey ? Math.ceil(size * LONG_STEP_SHARE) : 1;
    const move = { ArrowUp: [-step, 0], ArrowDown: [step, 0], ArrowLeft: [0, -step], ArrowRight: [0, step] }[event.key];
    const button = [...(this.frame.closest("figure")?.querySelectorAll("button") ?? [])].find(({ dataset }) => dataset.keys?.split(" ").includes(event.key));
    if (move) {
      const row = Math.max(0, Math.min(this.cursor.row + move[0], size - 1));
      const column = Math.max(NAME_COLUMN - this.forksAbove(row).length, Math.min(this.cursor.column + move[1], size - 1));
      this.cursor = { row, column };
      this.point(this.cursor);
    } else if (event.key === "Enter") this.open(this.cursor);
    else if (button) button.click();
    else return;
    event.preventDefault();
  }
}
