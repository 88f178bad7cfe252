// Draws one factory of a Gantt chart on a canvas, and says what lies at a point of it.
class PanelPainter {
  static LEFT = 92;
  static AXIS = 18;
  static ENERGY = 54;
  static COLOURS = {
    ink: "#111827", faint: "#6b7280", track: "#f6f7f9", noIdle: "#fdecc8", closed: "#dde1e8cc", setup: "#4b5563",
    late: "#c23b22", load: "#b7c7dd", price: "#c2610c", drop: "#1f5fa8", edge: "#11182759", hatch: "#9aa3b2",
  };

  // Plain grey would pass for an order of a grey family.
  static hatchTile() {
    const size = 7, tile = Object.assign(document.createElement("canvas"), { width: size, height: size }), pen = tile.getContext("2d");
    pen.fillStyle = PanelPainter.COLOURS.closed;
    pen.fillRect(0, 0, size, size);
    pen.fillStyle = PanelPainter.COLOURS.hatch;
    for (let step = 0; step < size; step++) pen.fillRect(step, size - 1 - step, 1, 1);
    return tile;
  }

  constructor(canvas, chart, panel) {
    Object.assign(this, { canvas, chart, panel, pen: canvas.getContext("2d") });
    this.hatching = this.pen.createPattern(PanelPainter.hatchTile(), "repeat");
    this.rows = panel.jobs.length ? chart.machines.length : 1;
    this.rowHeight = chart.machines.length <= 10 ? 28 : 18;
    this.bottom = PanelPainter.AXIS + this.rows * this.rowHeight;
    this.height = this.bottom + (panel.load ? PanelPainter.ENERGY : 0);
    canvas.style.height = `${this.height}px`;
  }

  x(time) {
    return PanelPainter.LEFT + (time - this.view.from) * this.view.scale;
  }

  // The same, but never far off the canvas.
  near(time) {
    return Math.min(Math.max(this.x(time), 0), this.view.width + 9);
  }

  top(row) {
    return PanelPainter.AXIS + row * this.rowHeight;
  }

  // `x` and `y` count from the canvas's corner.
  at(x, y, view) {
    const time = view.from + (x - PanelPainter.LEFT) / view.scale, slack = 1 / view.scale;
    const row = Math.floor((y - PanelPainter.AXIS) / this.rowHeight);
    const within = margin => job => job.starts[row] - margin <= time && time <= job.ends[row] + margin;
    const jobs = x < PanelPainter.LEFT ? [] : this.panel.jobs;
    const job = jobs.find(within(0)) ?? jobs.find(within(slack));
    return { time, row: Math.max(Math.min(row, this.rows - 1), 0), job, onEnergy: y > this.bottom };
  }

  // `view` has the times `from` and `to`, the pixels per unit as `scale`, the `marks` and what to stress.
  paint(view) {
    const { canvas, pen } = this, sharpness = Math.max(devicePixelRatio, view.sharpness);
    const { ink, late } = PanelPainter.COLOURS;
    this.view = view;
    [canvas.width, canvas.height] = [view.width * sharpness, this.height * sharpness];
    pen.scale(sharpness, sharpness);
    pen.textBaseline = "middle";
    this.paintNames();
    pen.beginPath();
    pen.rect(PanelPainter.LEFT, 0, view.width, this.height);
    pen.clip();
    this.paintAxis();
    const jobs = this.panel.jobs.filter(job => job.ends.at(-1) >= view.from && job.setup_spans[0][0] <= view.to);
    for (const job of jobs) this.paintJob(job);
    pen.globalAlpha = 1;
    if (this.panel.jobs.length) this.paintClosed();
    if (this.panel.load) this.paintEnergy();
    for (const job of jobs.filter(job => view.stressed.includes(job.name))) {
      job.starts.forEach((start, row) => this.outline(start, job.ends[row], row, ink, 2));
    }
    this.rule(this.chart.deadline, late, [5, 4]);
    this.rule(this.chart.now, ink, []);
    if (view.drop?.panel === this.panel) this.paintDrop(view.drop);
  }

  box(start, end, top, height, colour) {
    const left = this.near(start), width = this.near(end) - left;
    this.pen.fillStyle = colour;
    this.pen.fillRect(left, top, Math.max(width - (width > 4), 0.6), height);
  }

  // An edge shows a white bar, and parts two of one colour on paper too. Narrow bars have it only above and below.
  bar(start, end, top, height, colour) {
    const left = this.near(start), width = this.near(end) - left, side = width > 6 ? 0.5 : 0;
    this.box(start, end, top, height, PanelPainter.COLOURS.edge);
    this.pen.fillStyle = colour;
    this.pen.fillRect(left + side, top + 0.5, Math.max(width - (width > 4) - 2 * side, 0.6), height - 1);
  }

  outline(start, end, row, colour, lineWidth) {
    const left = this.near(start), width = this.near(end) - left;
    Object.assign(this.pen, { strokeStyle: colour, lineWidth });
    this.pen.strokeRect(left + 0.5, this.top(row) + 2, Math.max(width - 2, 0.5), this.rowHeight - 4);
  }

  write(text, x, y, { colour = PanelPainter.COLOURS.ink, align = "left", font = "11px", most } = {}) {
    Object.assign(this.pen, { fillStyle: colour, textAlign: align, font: `${font} system-ui, sans-serif` });
    this.pen.fillText(text, x, y, most);
  }

  paintNames() {
    const { noIdle, track, faint, price } = PanelPainter.COLOURS, left = PanelPainter.LEFT, most = left - 8;
    const names = this.panel.jobs.length ? this.chart.machines : ["(empty)"];
    names.forEach((name, row) => {
      const marked = this.panel.jobs.length && this.chart.marked[row];
      this.pen.fillStyle = marked ? noIdle : track;
      this.pen.fillRect(marked ? 0 : left, this.top(row), this.view.width, this.rowHeight - 1);
      this.write(name.length > 15 ? `${name.slice(0, 14)}…` : name, 4, this.top(row + 0.5), { font: "12px", most });
    });
    if (!this.panel.load) return;
    const highest = ([, values]) => +values.reduce((one, other) => Math.max(one, other)).toPrecision(4);
    this.write(`load to ${highest(this.panel.load)} kW`, 4, this.bottom + 20, { colour: faint, most });
    this.write(`price to ${highest(this.panel.price)}`, 4, this.bottom + 36, { colour: price, most });
  }

  paintAxis() {
    const { ink, faint } = PanelPainter.COLOURS;
    for (const { time, text, major } of this.view.marks) {
      this.pen.fillStyle = major ? "#9ca3af" : "#e5e7eb";
      this.pen.fillRect(Math.round(this.x(time)), 2, 1, this.height);
      if (this.x(time) + 4 + (major ? 7.6 : 6.4) * text.length > this.view.width) continue; // a cut number would read as another
      this.write(text, this.x(time) + 4, 9, major ? { colour: ink, font: "600 11px" } : { colour: faint });
    }
  }

  paintJob(job) {
    const { colouring, found } = this.view, height = this.rowHeight, { setup, late, ink } = PanelPainter.COLOURS;
    this.pen.globalAlpha = found && !found.has(job.name) ? 0.22 : 1;
    job.starts.forEach((start, row) => {
      const end = job.ends[row], top = this.top(row), wide = (end - start) * this.view.scale > 8;
      if (job.setups[row]) this.box(...job.setup_spans[row], top + 0.3 * height, 0.4 * height, setup);
      this.bar(start, end, top + 1, height - 3, job.colours[colouring]);
      if (job.late && (wide || row === this.rows - 1)) this.outline(start, end, row, late, wide ? 1.5 : 1);
      if (row === 0 && (job.pinned || job.settled)) this.box(start, end, top - 2, job.settled ? 4 : 2, ink);
      this.paintLabel(job, row);
    });
  }

  // The whole name if it fits, or else its label: in two rows, upright or cut short, if need be.
  paintLabel(job, row) {
    const [left, right] = job.label_spans[row].map(time => Math.max(this.near(time), PanelPainter.LEFT));
    const room = right - left - 2, [x, y] = [(left + right - 1) / 2, this.top(row + 0.5)];
    const text = [job.name, job.label].find(text => 6.4 * text.length <= room);
    const halves = room > 20 && this.rowHeight > 24 && job.label.match(/^(.+) (.+)$/)?.slice(1);
    if (text) {
      this.write(text, x, y, { align: "center", most: room });
    } else if (halves && halves.every(half => 5 * half.length <= room)) {
      halves.forEach((half, at) => this.write(half, x, y + 11 * at - 5.5, { align: "center", font: "10px", most: room }));
    } else if (room >= 5.5 && 5 * job.label.length <= this.rowHeight - 2) {
      this.pen.save();
      this.pen.translate(x + 0.5, y);
      this.pen.rotate(-Math.PI / 2);
      this.write(job.label, 0, 0, { align: "center", font: "9px", most: this.rowHeight - 5 });
      this.pen.restore();
    } else if (room >= 45) {
      this.write(`${job.label.slice(0, room / 6.4 - 1)}…`, x, y, { align: "center", most: room });
    }
  }

  // Closed time lies over the work, which shows faintly where it is interrupted.
  paintClosed() {
    this.panel.closed.forEach((spans, row) => {
      for (const span of spans) this.box(...span, this.top(row), this.rowHeight, this.hatching);
    });
  }

  paintEnergy() {
    const { pen } = this, floor = this.height - 2, room = PanelPainter.ENERGY - 8;
    const trace = ([times, values]) => {
      const [low, high] = [Math.min, Math.max].map(choose => values.reduce((one, other) => choose(one, other), 0));
      const y = value => floor - room * (value - low) / (high - low || 1);
      pen.beginPath();
      values.forEach((value, at) => [times[at], times[at + 1]].forEach(time => pen.lineTo(this.near(time), y(value))));
      return y(0);
    };
    trace(this.panel.load);
    pen.lineTo(this.view.width + 9, floor);
    pen.lineTo(0, floor);
    pen.fillStyle = PanelPainter.COLOURS.load;
    pen.fill();
    const zero = trace(this.panel.price);
    Object.assign(pen, { strokeStyle: PanelPainter.COLOURS.price, fillStyle: "#c2610c55", lineWidth: 1.5 });
    pen.stroke();
    if (zero < floor) pen.fillRect(0, zero, this.view.width, 1);
  }

  rule(time, colour, dashes) {
    if (time === null) return;
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: 2 });
    this.pen.setLineDash(dashes);
    this.pen.beginPath();
    [PanelPainter.AXIS - 3, this.height].forEach(y => this.pen.lineTo(this.near(time), y));
    this.pen.stroke();
    this.pen.setLineDash([]);
  }

  // Mark on each machine where a job would go: after the one before it there.
  paintDrop({ job, place }) {
    const others = this.panel.jobs.filter(other => other !== job);
    this.pen.fillStyle = PanelPainter.COLOURS.drop;
    for (let row = 0; row < this.rows; row++) {
      const time = others[place - 1]?.ends[row] ?? others[0]?.starts[row] ?? this.view.from;
      this.pen.fillRect(Math.max(this.near(time) - 2, PanelPainter.LEFT), this.top(row) - 2, 4, this.rowHeight + 4);
    }
  }
}
