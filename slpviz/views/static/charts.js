// @ts-check
// The charts of the offline page and the notebook, drawn from the Vega-Lite specifications that Streamlit gives to Vega.
// Vega would double the page's size, and drawing with it ahead took a third of the time to make a small page. So this
// draws only what slpviz/drawing/charts.py writes: lines, points, bars and upright rules.

/**
 * @typedef {Record<string, any>} Row
 * @typedef {{ field: string, type: string, title?: string, scale?: Row, axis?: { format?: string } }} Channel
 * @typedef {{ x: Channel, y: Channel, color?: Row, tooltip?: Channel[] }} Encoding
 * @typedef {{ data: { values: Row[] }, mark: Row, encoding: Encoding }} Layer
 * @typedef {Layer & { layer?: Layer[], title: string, height: number }} Chart
 * @typedef {{ at: (value: any) => number, ticks: [any, string][] }} Scale `at` gives a place from 0 to 1
 */

const PLOT_WIDTH = 380;
const PLOT_MARGIN = { left: 58, right: 24, top: 28, bottom: 44 };
const LEGEND_ROW_HEIGHT = 16;
const CHART_CHARACTER_WIDTH = 6.2; // on average
const MOST_TICKS = 8;
const BAR_SHARE = 0.9; // of a bar's band
// Around the origin, in a square of side 2. The series differ in these as well as in colour.
const POINT_SHAPES = ["M1 0A1 1 0 1 1-1 0A1 1 0 1 1 1 0", "M-1-1H1V1H-1Z", "M0-1.2L1.2 1H-1.2Z", "M0-1.3L1.3 0L0 1.3L-1.3 0Z", "M-1.2-1H1.2L0 1.2Z"];
const SI_PREFIXES = ["", "k", "M", "G", "T"];

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children strings stay text
 */
function svgElement(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * A tick's label, such as 200, 20k or 2e+30. The formats are those of D3.
 * @param {number} value
 * @param {string | undefined} format
 */
function tickLabel(value, format) {
  if (format === "d" || !value) return String(value);
  const rounded = Number(value.toPrecision(4));
  const thousands = Math.floor(Number(rounded.toExponential().split("e")[1]) / 3);
  if (format === "~e" || !(thousands in SI_PREFIXES)) return rounded.toExponential();
  return `${Number((rounded / 1000 ** thousands).toPrecision(4))}${SI_PREFIXES[thousands]}`;
}

/**
 * A scale for names, with a band for each; or for whole numbers, which ends on a tick.
 * @param {Channel} channel
 * @param {Row[]} rows
 * @returns {Scale}
 */
function scaleFor({ field, type, scale, axis }, rows) {
  const values = rows.map((row) => row[field]);
  if (type === "nominal") return { at: (name) => (values.indexOf(name) + 0.5) / values.length, ticks: values.map((name) => [name, name]) };
  const isLog = scale?.type === "log";
  const measure = isLog ? Math.log10 : Number;
  const low = isLog ? Math.floor(values.reduce((least, value) => Math.min(least, measure(value)), Infinity)) : 0;
  const span = values.reduce((most, value) => Math.max(most, measure(value) - low), 1);
  const power = 10 ** Math.max(0, Math.floor(Math.log10(span / MOST_TICKS)));
  const step = power * ([1, 2, 5].find((factor) => span / (power * factor) <= MOST_TICKS) ?? 10);
  const steps = Math.ceil(span / step);
  const ticks = Array.from({ length: steps + 1 }, (_, number) => (isLog ? Number(`1e${low + number * step}`) : number * step));
  return {
    at: (value) => (measure(value) - low) / (steps * step),
    ticks: ticks.filter(Number.isFinite).map((value) => [value, tickLabel(value, axis?.format)]),
  };
}

class ChartDrawer {
  /** @param {Chart} chart */
  constructor(chart) {
    this.title = chart.title;
    this.layers = chart.layer ?? [chart];
    const [{ data, encoding }] = this.layers;
    this.encoding = encoding;
    /** @type {string[]} */
    this.series = encoding.color?.scale?.domain ?? [];
    this.xScale = scaleFor(encoding.x, data.values);
    this.yScale = scaleFor(encoding.y, data.values);
    this.top = PLOT_MARGIN.top + LEGEND_ROW_HEIGHT * this.series.length;
    this.bottom = this.top + chart.height;
    this.hasUprightLabels = encoding.x.type === "nominal";
    const longest = Math.max(0, ...this.xScale.ticks.map(([, label]) => label.length));
    this.height = this.bottom + PLOT_MARGIN.bottom + (this.hasUprightLabels ? longest * CHART_CHARACTER_WIDTH : 0);
  }

  x = (/** @type {any} */ value) => PLOT_MARGIN.left + PLOT_WIDTH * this.xScale.at(value);
  y = (/** @type {number} */ value) => this.bottom - (this.bottom - this.top) * this.yScale.at(value);

  draw() {
    const width = PLOT_MARGIN.left + PLOT_WIDTH + PLOT_MARGIN.right;
    const size = { width, height: this.height, viewBox: `0 0 ${width} ${this.height}` };
    const title = svgElement("text", { class: "title", x: PLOT_MARGIN.left + PLOT_WIDTH / 2, y: 14, "text-anchor": "middle" }, this.title);
    const legend = this.series.flatMap((name, number) => {
      const y = PLOT_MARGIN.top + LEGEND_ROW_HEIGHT * number;
      return [this.point(PLOT_MARGIN.left + 5, y, 64, name), svgElement("text", { x: PLOT_MARGIN.left + 15, y: y + 4 }, name)];
    });
    const marks = this.layers.flatMap((layer) => this.marks(layer));
    return svgElement("svg", { ...size, role: "img", "aria-label": this.title }, title, ...legend, ...this.axes(), ...marks);
  }

  axes() {
    const { left } = PLOT_MARGIN;
    const { top, bottom, encoding } = this;
    /** @type {(label: string, x: number, y: number, anchor: string, turn: number, style?: string) => Element} */
    const text = (label, x, y, anchor, turn, style = "") =>
      svgElement("text", { class: style, transform: `translate(${x} ${y}) rotate(${turn})`, "text-anchor": anchor }, label);
    return [
      svgElement("path", { class: "axis", d: `M${left} ${top}V${bottom}h${PLOT_WIDTH}` }),
      ...this.yScale.ticks.flatMap(([value, label]) => [
        svgElement("path", { class: "grid", d: `M${left} ${this.y(value)}h${PLOT_WIDTH}` }),
        text(label, left - 6, this.y(value) + 4, "end", 0),
      ]),
      ...this.xScale.ticks.flatMap(([value, label]) =>
        this.hasUprightLabels
          ? [text(label, this.x(value) + 4, bottom + 6, "end", -90)]
          : [svgElement("path", { class: "grid", d: `M${this.x(value)} ${top}V${bottom}` }), text(label, this.x(value), bottom + 16, "middle", 0)],
      ),
      text(encoding.x.title ?? encoding.x.field, left + PLOT_WIDTH / 2, this.height - 10, "middle", 0, "name"),
      text(encoding.y.title ?? encoding.y.field, 11, (top + bottom) / 2, "middle", -90, "name"),
    ];
  }

  /** @param {Layer} layer */
  marks({ data: { values: rows }, mark, encoding: { x, y, tooltip = [] } }) {
    if (mark.type === "rule") {
      const style = { stroke: mark.color, "stroke-dasharray": mark.strokeDash.join(" ") };
      return rows.map((row) => svgElement("path", { ...style, d: `M${this.x(row[x.field])} ${this.top}V${this.bottom}` }));
    }
    const place = (/** @type {Row} */ row) => [this.x(row[x.field]), this.y(row[y.field])];
    const lines = this.series.map((name) => {
      const points = rows.filter((row) => row.series === name).map(place).toSorted(([a], [b]) => a - b);
      return svgElement("polyline", { points: points.join(" "), fill: "none", stroke: this.colour(name), "stroke-width": 2 });
    });
    const barWidth = (BAR_SHARE * PLOT_WIDTH) / rows.length;
    const shapes = rows.map((row) => {
      const [across, down] = place(row);
      const shape =
        mark.type === "bar"
          ? svgElement("rect", { x: across - barWidth / 2, y: down, width: barWidth, height: this.bottom - down, fill: mark.color })
          : this.point(across, down, mark.size ?? mark.point.size, row.series);
      shape.append(svgElement("title", {}, tooltip.map(({ field }) => `${field}: ${row[field]}`).join("\n")));
      return shape;
    });
    return [...lines, ...shapes];
  }

  /** @param {string | undefined} series */
  colour(series) {
    const { value, scale } = this.encoding.color ?? {};
    return value ?? scale.range[this.series.indexOf(series ?? "") % scale.range.length];
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} area of the square around it
   * @param {string | undefined} series
   */
  point(x, y, area, series) {
    const d = POINT_SHAPES[Math.max(0, this.series.indexOf(series ?? "")) % POINT_SHAPES.length];
    return svgElement("path", { d, transform: `translate(${x} ${y}) scale(${Math.sqrt(area) / 2})`, fill: this.colour(series) });
  }
}

/**
 * Fill an element with the charts. A string says why one could not be made.
 * @param {Element} frame
 * @param {(Chart | string)[]} charts
 */
export function showCharts(frame, charts) {
  const reason = (/** @type {string} */ textContent) => Object.assign(document.createElement("p"), { textContent });
  frame.replaceChildren(...charts.map((chart) => (typeof chart === "string" ? reason(chart) : new ChartDrawer(chart).draw())));
}
