// @ts-check
// In presenting mode the keys of a clicker step whatever the page shows, wherever the focus is.

const STEP_OF_KEY = new Map([
  ...["ArrowRight", "ArrowDown", "PageDown", " "].map((key) => /** @type {const} */ ([key, 1])),
  ...["ArrowLeft", "ArrowUp", "PageUp"].map((key) => /** @type {const} */ ([key, -1])),
]);

/**
 * @param {HTMLElement} root
 * @param {{ advance(by: number): void, leave(): void }} page
 */
export function listenToClicker(root, page) {
  const press = (/** @type {KeyboardEvent} */ event) => {
    if (!root.isConnected) return removeEventListener("keydown", press, true);
    if (!root.matches(".presenting:not(:has(.top))") || event.ctrlKey || event.metaKey || event.altKey) return;
    const target = /** @type {HTMLElement} */ (event.composedPath()[0]);
    const isTyping = target.matches?.("input:not([type=range])") && !event.key.startsWith("Page");
    const by = STEP_OF_KEY.get(event.key);
    if (event.key === "Escape") return page.leave();
    if (!by || isTyping) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.key === " ") target.blur?.(); // or releasing Space would press the button that has the focus
    page.advance(event.shiftKey && event.key === " " ? -1 : by);
  };
  addEventListener("keydown", press, true);
}
