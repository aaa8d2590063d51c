// @ts-check
// Where a view is kept: in the browser's address, or, in a notebook, whose address is not ours, in memory.

/** @typedef {{ get(key: string): string | null, set(key: string, value: string): void }} Address */

const RECENTRED = ["select", "top", "toggled", "folds", "node", "from", "at"];

/** @type {Address} */
export const inLocation = {
  get: (key) => new URLSearchParams(location.search).get(key),
  set(key, value) {
    const url = new URL(location.href);
    url.searchParams.set(key, value);
    history.replaceState(history.state, "", url);
  },
};

/**
 * Whether only the window has moved, so that the new address should take the old one's place in the history.
 * @param {string | URL} to
 */
export function isWindowStep(to) {
  const both = [location.href, to].map((url) => new URL(url, location.href).searchParams);
  const hasWindow = both.every((view) => view.get("select")?.startsWith("position:"));
  const rest = both.map((view) => JSON.stringify([...view].filter(([key]) => !RECENTRED.includes(key)).toSorted()));
  return hasWindow && rest[0] === rest[1];
}
