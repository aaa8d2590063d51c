// @ts-check
// The offline page's headers or bodies, by their addresses. slpviz/report/view_cache.py makes the tables.

/**
 * @typedef {Record<string, string>} Parameters
 * @typedef {[string[], [string[], number][]][]} Tables each has the names of parameters, and rows of values with a piece
 * @typedef {{ volume: number, piece: number }} Location
 */

const LAST_TO_GO = ["select", "seed", "lesson", "q", "answer", "stage", "page"];
const MOST_KEYS_TRIED = 14;

export class HeldViews {
  /** @param {Tables[]} tablesOfVolumes */
  constructor(tablesOfVolumes) {
    /** @type {Map<string, { keys: string[], rows: Map<string, Location> }>} */
    const merged = new Map();
    tablesOfVolumes.forEach((tables, volume) => {
      for (const [keys, rows] of tables) {
        const table = merged.get(keys.join()) ?? { keys, rows: new Map() };
        merged.set(keys.join(), table);
        for (const [values, piece] of rows) table.rows.set(JSON.stringify(values), { volume, piece });
      }
    });
    this.tables = [...merged.values()];
    this.keys = new Set(this.tables.flatMap(({ keys }) => keys));
  }

  /** @param {Parameters} view */
  find(view) {
    return this.tables.map(({ keys, rows }) => rows.get(JSON.stringify(keys.map((key) => view[key] ?? "")))).find(Boolean);
  }

  /**
   * The view that is held once the least important parameters are dropped.
   * @param {Parameters} view
   * @param {Parameters} opening
   */
  nearest(view, opening) {
    const given = Object.keys(view).filter((key) => this.keys.has(key));
    const keys = given.toSorted((a, b) => LAST_TO_GO.indexOf(a) - LAST_TO_GO.indexOf(b)).slice(-MOST_KEYS_TRIED);
    for (let subset = 0; ; subset++) {
      const kept = keys.filter((_, bit) => !(subset & (1 << bit)));
      const location = this.find({ ...opening, ...Object.fromEntries(kept.map((key) => [key, view[key]])) });
      if (location) return { ...location, dropped: given.filter((key) => !kept.includes(key)) };
    }
  }
}
