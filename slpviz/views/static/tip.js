// @ts-check
// A few lines of text beside the pointer, kept inside a frame.

export class Tip {
  /** @param {HTMLElement} frame */
  constructor(frame) {
    this.frame = frame;
    this.box = frame.appendChild(Object.assign(document.createElement("div"), { className: "tip", hidden: true }));
  }

  hide() {
    Object.assign(this.box, { hidden: true, textContent: "" });
  }

  /**
   * @param {string | undefined} text
   * @param {MouseEvent} event
   */
  show(text, { clientX, clientY }) {
    const { box, frame } = this;
    if (!text) return this.hide();
    const { left, top } = frame.getBoundingClientRect();
    const [x, y] = [clientX - left, clientY - top];
    Object.assign(box, { hidden: false, textContent: text });
    Object.assign(box.style, { left: 0, top: 0 }); // so that it is measured at its full width
    const above = y + 18 + box.offsetHeight > frame.clientHeight;
    box.style.left = `${Math.max(0, Math.min(x + 14, frame.clientWidth - box.offsetWidth))}px`;
    box.style.top = `${above ? y - 12 - box.offsetHeight : y + 18}px`;
  }
}
