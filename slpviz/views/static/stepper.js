// Plays recorded steps over fixed pictures. The server hears of the step only when something else is clicked.

const STEP_MILLISECONDS = 1400;

export class Stepper {
  constructor(root, address) {
    this.root = root;
    this.address = address;
  }

  show(script, graphs) {
    const signature = JSON.stringify(script?.steps);
    if (signature !== this.signature) this.pause();
    if (script && (signature !== this.signature || script.step !== this.given)) this.step = script.step;
    Object.assign(this, { script, graphs, signature, given: script?.step });
    if (script) this.paint();
  }

  command(name) {
    const last = this.script.steps.length - 1;
    if (name === "play" && !this.timer) {
      this.timer = setInterval(() => this.go(this.step + 1), STEP_MILLISECONDS);
      return this.go(this.step === last ? 0 : this.step + 1);
    }
    this.pause();
    this.go({ first: 0, back: this.step - 1, play: this.step, next: this.step + 1, last }[name] ?? Number(name));
  }

  pause() {
    clearInterval(this.timer);
    this.timer = null;
  }

  go(step) {
    const last = this.script.steps.length - 1;
    this.step = Math.max(0, Math.min(step, last));
    if (this.step === last || !this.root.isConnected) this.pause();
    this.address.set("step", String(this.step));
    this.paint();
  }

  paint() {
    const { steps } = this.script;
    const { lines, sentence, state, now } = steps[this.step];
    const added = new Set(steps.slice(0, this.step + 1).flatMap((step) => step.adds));
    const staged = new Set(steps.flatMap((step) => step.adds));
    for (const graph of this.graphs) {
      for (const [id, element] of graph.elements) {
        // An edge that no step adds is no part of the spanning tree.
        const waits = staged.has(id) || (staged.size > 0 && id.startsWith("e"));
        element.classList.toggle("ahead", waits && !added.has(id));
        element.classList.toggle("now", now.includes(id));
      }
      graph.reveal();
    }
    const find = (selector) => this.root.querySelector(selector);
    this.root.querySelectorAll(".code div").forEach((line, index) => line.classList.toggle("now", lines.includes(index)));
    find(".sentence").textContent = sentence;
    find(".state").textContent = state;
    find(".progress").textContent = `step ${this.step} of ${steps.length - 1}`;
    find("[data-step=play]").textContent = this.timer ? "Pause" : "Play";
    find("input[data-step]").value = this.step;
  }
}
