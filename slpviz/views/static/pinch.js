// @ts-check
// Zooming with two fingers.

/**
 * @param {HTMLElement} element
 * @param {(factor: number, middle: { clientX: number, clientY: number }) => void} zoom
 */
export function onPinch(element, zoom) {
  let apart = 0;
  const follow = (/** @type {TouchEvent} */ event) => {
    const [one, other] = event.touches;
    const now = other ? Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY) : 0;
    if (now && event.cancelable) event.preventDefault();
    if (now && apart) zoom(now / apart, { clientX: (one.clientX + other.clientX) / 2, clientY: (one.clientY + other.clientY) / 2 });
    apart = now;
  };
  for (const type of /** @type {const} */ (["touchstart", "touchmove", "touchend"])) element.addEventListener(type, follow, { passive: false });
}
