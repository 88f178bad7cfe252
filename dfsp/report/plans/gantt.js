// A Gantt chart with zoom, search and selection. It shows `Chart.as_document()`.
// It sends the event `choose` with a job's name, or null.
class Gantt {
  static MOST_ZOOM = 5000;

  constructor(root) {
    Object.assign(this, { root, painters: [], selected: null, hovered: null, drop: null, found: null });
    root.classList.add("gantt");
    this.addTools();
    this.legend = Gantt.add(root, "div", { className: "legend" });
    this.panels = Gantt.add(root, "div", { className: "panels" });
    this.tip = Gantt.add(root, "div", { className: "tip", hidden: true });
    Object.assign(root, { tabIndex: 0, role: "group", ariaLabel: "Gantt chart. Arrow keys choose an order." });
    this.panels.addEventListener("pointerdown", event => this.press(event));
    this.panels.addEventListener("pointermove", event => this.point(event));
    this.panels.addEventListener("pointerup", event => this.release(event));
    this.panels.addEventListener("pointercancel", () => (this.grip = null));
    this.panels.addEventListener("pointerleave", () => this.hover(null));
    this.panels.addEventListener("wheel", event => this.wheel(event), { passive: false });
    root.addEventListener("keydown", event => {
      if (event.target === root && this.key(event)) event.preventDefault();
    });
    new ResizeObserver(() => this.redraw()).observe(this.panels);
    addEventListener("scroll", () => this.painters.some(painter => painter.stale) && this.redraw(), true);
    addEventListener("beforeprint", () => this.chart && this.paint(true));
  }

  static add(parent, tag, properties = {}) {
    return parent.appendChild(Object.assign(document.createElement(tag), properties));
  }

  addTools() {
    const tools = Gantt.add(this.root, "div", { className: "tools" });
    const labelled = (textContent, ...field) => Gantt.add(Gantt.add(tools, "label", { textContent }), ...field);
    this.colouring = labelled("Colour by ", "select", { onchange: () => this.recolour() });
    this.search = labelled("Find an order ", "input", { type: "search", oninput: () => this.find() });
    this.search.addEventListener("keydown", ({ key }) => {
      if (key !== "Enter" || !this.found?.size) return;
      this.root.focus({ preventScroll: true });
      this.choose([...this.found][0], true);
    });
    const zooms = Gantt.add(tools, "span");
    for (const [textContent, factor] of [["Zoom in", 2], ["Zoom out", 0.5], ["Show all", 0]]) {
      Gantt.add(zooms, "button", { textContent, type: "button", onclick: () => this.zoom(factor) });
      zooms.append(" ");
    }
    this.count = Gantt.add(tools, "span", { role: "status" });
  }

  recolour() {
    this.chosenWay = this.colouring.value;
    this.showLegend();
    this.redraw();
  }

  // A chart of the same orders keeps its zoom, search and selection. Any keeps the colours if the user chose them.
  show(chart) {
    const isNew = !chart.panels.some(panel => panel.jobs.some(job => this.places?.has(job.name)));
    const whole = isNew || (this.from === 0 && this.to === this.chart.end);
    if (isNew) this.search.value = "";
    Object.assign(this, { chart, clock: new PlantClock(chart.calendar), drop: null, grip: null });
    this.places = new Map(chart.panels.flatMap((panel, factory) =>
      panel.jobs.map((job, place) => [job.name, { job, panel, factory, place }])));
    this.colouring.replaceChildren(...chart.legends.map(([own]) => new Option(own, own, false, own === this.chosenWay)));
    const sections = document.createDocumentFragment();
    this.painters = chart.panels.map(panel => {
      const section = Gantt.add(sections, "section");
      Gantt.add(section, "h3", { textContent: panel.title });
      return new PanelPainter(Gantt.add(section, "canvas", { role: "img", ariaLabel: panel.title }), chart, panel);
    });
    this.panels.replaceChildren(sections);
    if (!this.places.has(this.selected)) this.selected = null;
    this.showLegend();
    this.setView(whole ? 0 : this.from, whole ? chart.end : this.to - this.from);
    this.find(false);
    this.paint();
  }

  showLegend() {
    const { chart } = this, jobs = chart.panels.flatMap(panel => panel.jobs), way = this.colouring.value;
    const { late, setup, closed, hatch, noIdle, ink, load, price, edge } = PanelPainter.COLOURS;
    const priced = chart.panels.some(panel => panel.load);
    const keys = chart.legends.find(([own]) => own === way)[1].map(([name, own]) => [name, `background: ${own}; border: 1px solid ${edge}`, true]);
    keys.push(
      ["late", `border: 2px solid ${late}`, jobs.some(job => job.late) && way !== "lateness"],
      ["setup", `background: ${setup}; height: .45em; vertical-align: 2px`, jobs.some(job => job.setups.some(Boolean))],
      ["closed", `background: repeating-linear-gradient(-45deg, ${hatch} 0 1px, ${closed} 1px 4px)`, chart.panels.some(panel => panel.closed.some(spans => spans.length))],
      ["no-idle machine", `background: ${noIdle}`, chart.marked.includes(true)],
      ["pinned to its site", `border-top: 2px solid ${ink}`, jobs.some(job => job.pinned && !job.settled)],
      ["begun or fixed", `border-top: 4px solid ${ink}`, jobs.some(job => job.settled)],
      ["now", `border-left: 2px solid ${ink}; width: 2px`, chart.now !== null],
      ["deadline", `border-left: 2px dashed ${late}; width: 2px`, chart.deadline !== null],
      ["load", `background: ${load}`, priced],
      ["price of a kWh", `background: ${price}; height: 2px; vertical-align: 3px`, priced],
    );
    this.legend.replaceChildren();
    for (const [name, style] of keys.filter(([, , present]) => present)) {
      const key = Gantt.add(this.legend, "span");
      Gantt.add(key, "i").style.cssText = style;
      key.append(name);
    }
    const { unit, zone, start } = chart.calendar;
    const notes = [
      chart.prefix && `Short labels leave out “${chart.prefix}”.`,
      start ? zone && `Dates are in ${zone}.` : unit && `Times are in ${unit}.`,
    ];
    Gantt.add(this.legend, "span", { textContent: notes.filter(Boolean).join(" ") });
  }

  get view() {
    const width = this.panels.clientWidth, scale = Math.max(width - PanelPainter.LEFT, 1) / (this.to - this.from);
    return { from: this.from, to: this.to, width, scale };
  }

  setView(from, span) {
    const { end } = this.chart, shown = Math.min(Math.max(span, end / Gantt.MOST_ZOOM), end);
    this.from = Math.min(Math.max(from, 0), end - shown);
    this.to = shown === end ? end : this.from + shown;
    this.redraw();
  }

  zoom(factor, around = this.places.get(this.selected)?.job.starts[0] ?? (this.from + this.to) / 2) {
    if (factor) this.setView(around - (around - this.from) / factor, (this.to - this.from) / factor);
    else this.setView(0, this.chart.end);
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (this.chart) this.paint();
    });
  }

  // Factories that are far off the screen wait until they are scrolled to.
  paint(forPrint = false) {
    const view = this.view;
    Object.assign(view, {
      marks: this.clock.marks(view.from, view.to, 76 / view.scale), sharpness: forPrint ? 2 : 1, drop: this.drop,
      colouring: this.colouring.value, found: this.found, stressed: [this.selected, this.hovered],
    });
    const boxes = this.painters.map(painter => painter.canvas.getBoundingClientRect());
    this.painters.forEach((painter, at) => {
      painter.stale = !forPrint && (boxes[at].bottom < -innerHeight || boxes[at].top > 2 * innerHeight);
      if (!painter.stale && view.width) painter.paint(view);
    });
  }

  find(reveal = true) {
    const wanted = this.search.value.trim().toLowerCase();
    const matches = [...this.places.keys()].filter(name => name.toLowerCase().includes(wanted));
    this.found = wanted ? new Set(matches.sort((one, other) => one.length - other.length)) : null;
    this.count.textContent = wanted ? `${matches.length || "None"} found` : "";
    if (reveal && wanted && matches.length === 1) this.reveal(matches[0]);
    this.redraw();
  }

  reveal(name) {
    const { job, factory } = this.places.get(name), span = this.to - this.from;
    if (job.starts[0] < this.from || job.ends.at(-1) > this.to) this.setView(job.starts[0] - span / 4, span);
    this.painters[factory].canvas.scrollIntoView({ block: "nearest" });
  }

  choose(name, reveal = false) {
    this.selected = name;
    if (reveal) this.reveal(name);
    this.redraw();
    this.root.dispatchEvent(new CustomEvent("choose", { detail: name }));
  }

  // Say what is under the pointer.
  under({ clientX, clientY }) {
    const boxes = this.painters.map(painter => painter.canvas.getBoundingClientRect());
    const factory = boxes.findIndex(box => box.top <= clientY && clientY <= box.bottom);
    if (factory < 0) return null;
    const painter = this.painters[factory], { left, top } = boxes[factory];
    return { factory, panel: painter.panel, ...painter.at(clientX - left, clientY - top, this.view) };
  }

  press(event) {
    if (event.button || !this.under(event)) return;
    const { job, row } = this.under(event);
    this.grip = { x: event.clientX, y: event.clientY, from: this.from, job, row, moved: false };
    this.panels.setPointerCapture(event.pointerId);
  }

  point(event) {
    const { grip } = this;
    if (!grip) return this.hover(this.under(event), event);
    grip.moved ||= Math.hypot(event.clientX - grip.x, event.clientY - grip.y) > 4;
    if (grip.moved) this.drag(grip, event);
  }

  drag(grip, event) {
    this.hover(null);
    this.setView(grip.from - (event.clientX - grip.x) / this.view.scale, this.to - this.from);
  }

  release() {
    if (this.grip && !this.grip.moved) this.choose(this.grip.job?.name ?? null);
    this.grip = null;
  }

  wheel(event) {
    const sideways = event.shiftKey ? event.deltaY || event.deltaX : event.deltaX;
    if (event.ctrlKey || event.metaKey) {
      this.zoom(2 ** (-event.deltaY / 200), this.under(event)?.time);
    } else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)) {
      this.setView(this.from + sideways / this.view.scale, this.to - this.from);
    } else {
      return;
    }
    event.preventDefault();
  }

  // Return whether the key meant anything.
  key({ key, ctrlKey, metaKey, altKey }) {
    const factor = { "+": 2, "=": 2, "-": 0.5, 0: 0 }[key];
    if (ctrlKey || metaKey || altKey) return false;
    if (factor !== undefined) this.zoom(factor);
    else if (key === "Escape") this.choose(null);
    else if (key.startsWith("Arrow")) this.choose(this.neighbour(key).name, true);
    else return false;
    return true;
  }

  neighbour(key) {
    const lines = this.chart.panels.filter(panel => panel.jobs.length), here = this.places.get(this.selected);
    if (!here) return lines[0].jobs[0];
    const step = key === "ArrowRight" || key === "ArrowDown" ? 1 : -1;
    if (key === "ArrowRight" || key === "ArrowLeft") return here.panel.jobs[here.place + step] ?? here.job;
    const { jobs } = lines[lines.indexOf(here.panel) + step] ?? here.panel;
    return jobs.find(job => job.starts[0] >= here.job.starts[0]) ?? jobs.at(-1);
  }

  hover(spot, event) {
    const name = spot?.job?.name ?? null;
    if (name !== this.hovered) this.redraw();
    this.hovered = name;
    this.panels.style.cursor = name === null ? "" : "pointer";
    this.showTip(spot && this.describe(spot), event);
  }

  describe({ job, row, time, panel, onEnergy }) {
    const when = moment => this.clock.text(moment);
    if (onEnergy && panel.load && time >= 0) {
      const valueOf = ([times, values]) => values[times.findLastIndex(begins => begins <= time)] ?? values.at(-1);
      const moment = this.clock.dated ? time : +time.toPrecision(4);
      return `${when(moment)}\nLoad: ${valueOf(panel.load)} kW\nPrice of a kWh: ${valueOf(panel.price)}`;
    }
    return job && [
      job.family ? `${job.name} (${job.family})` : job.name,
      `${this.chart.machines[row]}: from ${when(job.starts[row])} to ${when(job.ends[row])}`,
      job.setups[row] && `After a setup of ${+job.setups[row].toPrecision(6)} ${this.chart.calendar.unit ?? ""}`,
      job.remark,
      `Machine on at ${when(panel.jobs[0].starts[row])}, off at ${when(panel.jobs.at(-1).ends[row])}`,
    ].filter(Boolean).join("\n");
  }

  showTip(text, event) {
    this.tip.hidden = !text;
    if (!text) return;
    this.tip.textContent = text;
    // It keeps to the chart, so as to cover nothing that stands beside it.
    const right = this.panels.getBoundingClientRect().right;
    this.tip.style.left = `${Math.max(Math.min(event.clientX + 14, right - this.tip.offsetWidth), 0)}px`;
    this.tip.style.top = `${Math.min(event.clientY + 18, innerHeight - this.tip.offsetHeight - 4)}px`;
  }
}
