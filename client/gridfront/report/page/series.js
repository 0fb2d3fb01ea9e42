// A table's charts over time. They zoom together, and a long period is shown as means.
const MOST_POINTS = innerWidth < 600 ? 200 : 800;
const MEANS = [[1, "hourly"], [6, "six-hour"], [24, "daily"], [168, "weekly"], [720, "30-day"]];

class Period {
  constructor(time) {
    Object.assign(this, time, { charts: [], note: element("span", { className: "aside" }) });
    this.hour = time.dated ? 60 : 1;
    this.steps = time.edges.length - 1;
    this.whole = [time.edges[0], time.edges[this.steps]];
    this.range = this.whole;
  }

  controls() {
    const bar = element("div", { className: "controls" });
    const length = this.whole[1] - this.whole[0];
    const spans = [["Month", 720], ["Week", 168], ["Day", 24]].filter(([, hours]) => hours * this.hour < length);
    if (!spans.length) return null;
    const shift = (way) => () => this.show(this.range[0] + way * (this.range[1] - this.range[0]), this.range[1] - this.range[0]);
    bar.append(
      button("All", () => this.show(this.whole[0], length)),
      ...spans.map(([name, hours]) => button(name, () => this.show(this.range[0], hours * this.hour))),
      button("Earlier", shift(-1)), button("Later", shift(1)), this.note,
    );
    return bar;
  }

  add(place, traces, layout) {
    this.charts.push([place, traces, layout]);
    this.draw([place, traces, layout]);
    place.on("plotly_relayout", (event) => {
      const range = event["xaxis.autorange"] ? this.whole : [0, 1].map((end) => this.read(event[`xaxis.range[${end}]`]));
      if (range.every(Number.isFinite)) this.show(range[0], range[1] - range[0]);
    });
  }

  show(from, length) {
    length = Math.min(length, this.whole[1] - this.whole[0]);
    from = Math.max(this.whole[0], Math.min(from, this.whole[1] - length));
    this.range = [from, from + length];
    this.charts.forEach((chart) => this.draw(chart));
  }

  read(position) {
    return this.dated ? Date.parse(`${String(position).replace(" ", "T")}${String(position).length > 10 ? "Z" : ""}`) / 6e4 : position;
  }

  write(edge) {
    return this.dated ? new Date(edge * 6e4).toISOString().slice(0, 19) : edge;
  }

  // The first step of each point in view, and then the end of the last.
  cuts() {
    const first = Math.max(this.edges.findIndex((edge) => edge > this.range[0]) - 1, 0);
    const last = Math.max(this.edges.findIndex((edge) => edge >= this.range[1]), first + 1);
    const stepHours = (this.whole[1] - this.whole[0]) / this.steps / this.hour;
    const fits = ([hours]) => ((last - first) * stepHours) / hours <= MOST_POINTS;
    const [hours, words] = last - first <= MOST_POINTS ? [0, ""] : MEANS.find(fits) ?? MEANS.at(-1);
    this.note.textContent = `${words && `This chart shows ${words} means. `}Drag across a chart to zoom.`;
    const cuts = [];
    for (let step = first; step < last; step += Math.max(Math.round(hours / stepHours), 1)) cuts.push(step);
    return [...cuts, last];
  }

  draw([place, traces, layout]) {
    const cuts = this.cuts();
    const x = cuts.map((step) => this.write(this.edges[step]));
    const drawn = traces.map(({ values, atEnds, extreme, ...trace }) => {
      const mean = (from, n) => values.slice(from, cuts[n + 1]).reduce((a, b) => a + b) / (cuts[n + 1] - from);
      const y = cuts.slice(0, -1).map(extreme ? (from, n) => extreme(...values.slice(from, cuts[n + 1])) : mean);
      const line = { shape: atEnds ? "linear" : "hv", ...trace.line };
      return { ...trace, mode: "lines", line, ...(atEnds && y.length > 1 ? { x: x.slice(1), y } : { x, y: [...y, y.at(-1)] }) };
    });
    const range = this.range.map((edge) => this.write(edge));
    const xaxis = this.dated ? axis("time", this.zone, { type: "date", range }) : axis("time", "h", { range });
    draw(place, drawn, { hovermode: "x unified", ...layout, xaxis, yaxis: { ...layout.yaxis, fixedrange: true } });
  }
}
