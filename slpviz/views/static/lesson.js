// @ts-check
// Plays a lesson's step: swaps the frames that the server drew, and turns taps into an answer.
// slpviz/lesson/exhibits/__init__.py lists the attributes.

/**
 * @typedef {{ html: string, sentence: string, now: string[] }} Frame
 * @typedef {object} LessonData
 * @property {string} key changes with the question
 * @property {string} text changes with the grammar
 * @property {number} step
 * @property {Frame[]} frames
 * @property {number} opening
 * @property {Frame | null} verdict the picture of the answer that was just given
 * @property {string} answer
 * @property {boolean} isRight
 * @typedef {{ elements: Map<string, Element> }} Marked
 */

/** The steps that were answered rightly, by grammar. @type {Map<string, Set<number>>} */
const stepsDone = new Map();

export class Exhibit {
  /**
   * @param {HTMLElement} frame
   * @param {(change: Record<string, string>) => void} send
   */
  constructor(frame, send) {
    this.frame = frame;
    this.send = send;
    this.page = /** @type {HTMLElement} */ (frame.closest(".viewer"));
    this.at = 0;
    /** @type {number[]} */
    this.picked = [];
    /** @type {Marked[]} */
    this.graphs = [];
    /** @type {LessonData | undefined} */
    this.data = undefined;
    frame.addEventListener("click", (event) => this.click(/** @type {HTMLElement} */ (event.target)));
    frame.addEventListener("pointerdown", (event) => this.press(event));
    frame.addEventListener("pointermove", (event) => frame.hasPointerCapture(event.pointerId) && this.drag(event));
  }

  /**
   * @param {LessonData} data
   * @param {Marked[]} graphs
   */
  show(data, graphs) {
    if (data.key !== this.data?.key) this.at = data.opening;
    Object.assign(this, { data, graphs });
    if (data.verdict) this.at = data.opening;
    this.paint(data.verdict ?? data.frames[this.at]);
    if (data.answer && this.field) this.field.value = data.answer;
    const done = stepsDone.get(data.text) ?? new Set();
    stepsDone.set(data.text, data.isRight ? done.add(data.step) : done);
    const tabs = this.page.querySelectorAll(".steps-of-lesson .tabs button");
    tabs.forEach((tab, step) => tab.classList.toggle("done", done.has(step)));
    if (data.isRight) /** @type {HTMLElement} */ (this.page.querySelector(".onward")).focus({ preventScroll: true });
  }

  get field() {
    return /** @type {HTMLInputElement | null} */ (this.page.querySelector('[data-field="answer"]'));
  }

  /**
   * @param {number} at
   * @returns {boolean} whether there is such a frame
   */
  go(at) {
    const frame = this.data?.frames[at];
    if (frame) {
      this.at = at;
      this.paint(frame);
    }
    return Boolean(frame);
  }

  /** @param {Frame} frame */
  paint({ html, sentence, now }) {
    this.frame.innerHTML = html;
    this.picked = [];
    /** @type {HTMLElement} */ (this.page.querySelector(".caption")).textContent = sentence;
    const slider = /** @type {HTMLInputElement | null} */ (this.page.querySelector("[data-frames]"));
    if (slider) slider.value = String(this.at);
    for (const graph of this.graphs) graph.elements.forEach((element, id) => element.classList.toggle("now", now.includes(id)));
  }

  /** @param {PointerEvent} event */
  press(event) {
    if (!(/** @type {HTMLElement} */ (event.target).closest("[data-frame]"))) return;
    this.frame.setPointerCapture(event.pointerId); // here, since each frame replaces what was pressed
    this.drag(event);
  }

  /** @param {PointerEvent} event */
  drag({ clientX, clientY }) {
    const root = /** @type {Document | ShadowRoot} */ (this.frame.getRootNode());
    const under = root.elementsFromPoint(clientX, clientY).find((element) => element.hasAttribute("data-frame"));
    if (under) this.go(Number(under.getAttribute("data-frame")));
  }

  /** @param {string} selector */
  all(selector) {
    return /** @type {HTMLElement[]} */ ([...this.frame.querySelectorAll(selector)]);
  }

  /** @param {HTMLElement} target */
  click(target) {
    const { answer, opens, pick, one, frame } = target.closest("button")?.dataset ?? {};
    if (answer) this.send({ answer });
    else if (opens) this.unfold(opens);
    else if (pick) this.pick(Number(pick));
    else if (one) this.tally(one);
    else if (frame) this.go(Number(frame));
  }

  /** @param {string} id */
  unfold(id) {
    for (const each of this.all(`[data-opens="${id}"]`)) each.classList.remove("folded");
    for (const each of this.all(`[data-needs="${id}"]`)) each.classList.remove("unseen");
  }

  /** @param {number} position */
  pick(position) {
    this.picked = this.picked.length === 1 ? [...this.picked, position] : [position];
    const [first, last] = [Math.min(...this.picked), Math.max(...this.picked)];
    const cells = this.all("[data-pick]").filter((cell) => {
      const at = Number(cell.dataset.pick);
      return cell.classList.toggle("picked", first <= at && at <= last);
    });
    const symbols = cells.map((cell) => (cell.matches(".unseen") ? "?" : cell.querySelector("b")?.textContent));
    if (this.field) this.field.value = symbols.join(cells[0].dataset.gap ?? "");
  }

  /** @param {string} id */
  tally(id) {
    const parts = this.all(`[data-one="${id}"]`);
    const isOn = !parts[0].matches(".picked");
    for (const part of parts) {
      part.classList.toggle("picked", isOn);
      part.ariaPressed = String(isOn);
    }
    const weights = new Map(this.all(".picked[data-one]").map(({ dataset }) => [dataset.one, Number(dataset.tally)]));
    if (this.field) this.field.value = String([...weights.values()].reduce((sum, weight) => sum + weight, 0));
  }
}
