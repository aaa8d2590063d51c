// @ts-check
// Hands a component to slpviz/views/static/in_streamlit.js, which may arrive after it.

/** @param {object} component */
export default function (component) {
  const mount = () => Reflect.get(window, "slpvizMount")(component);
  if (Reflect.has(window, "slpvizMount")) mount();
  else addEventListener("slpviz-ready", mount, { once: true });
}
