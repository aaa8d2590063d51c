// @ts-check
// Reads a stream of the offline page, in which views share their pieces. slpviz/report/pieces.py describes the lines.

/** @typedef {string | [string, ...number[]] | Record<string, number>} Line */

export class Pieces {
  /** @param {string[]} lines each is parsed only when a view needs it */
  constructor(lines) {
    this.lines = lines;
  }

  /** @param {string} base64 */
  static async unpack(base64) {
    const packed = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    const text = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"))).text();
    return new Pieces(text.split("\n"));
  }

  /** The last line, which is no piece but says where to find them. */
  get contents() {
    return JSON.parse(this.lines[this.lines.length - 1]);
  }

  /**
   * The value that a number stands for, put together from its pieces.
   * @param {number} number
   * @returns {any}
   */
  value(number) {
    if (number < 0) return JSON.parse(this.value(~number));
    const line = /** @type {Line} */ (JSON.parse(this.lines[number]));
    if (typeof line === "string") return line;
    if (!Array.isArray(line)) return Object.fromEntries(Object.entries(line).map(([key, field]) => [key, this.value(field)]));
    const [separator, ...parts] = line;
    return parts.map((part) => this.value(part)).join(separator);
  }
}
