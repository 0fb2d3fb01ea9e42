// Several fronts in one chart, for comparisons and sweeps.
const colourAt = (n) => [ACCENT, MARK, "#009e73", "#e69f00", "#8e6bbf", "#56b4e9", "#cc79a7", "#8c6d46", "#b5bd22", "#7f8c99"][n % 10];

function drawFronts(title, more) {
  const controls = element("div", { className: "controls" });
  const place = card(byId("charts"), title, { wide: true, size: "tall", controls });
  const pair = axisPickers(controls, data.objectives, redraw);
  function redraw() {
    const points = (values) => ({ mode: "markers", x: values[pair[0]], y: values[pair[1]] });
    const traces = data.fronts.map((front, n) => ({
      ...points(front.values), name: plain(front.label), marker: { size: 6, color: colourAt(n), symbol: Math.floor(n / 10) },
    }));
    const [xaxis, yaxis] = pair.map((n) => metricAxis(data.objectives[n], data.fronts.flatMap((front) => front.values[n])));
    draw(place, more(traces, points), { xaxis, yaxis, hovermode: "closest", showlegend: true });
  }
  redraw();
}

function showComparison() {
  const traces = data.scores.map(([label, values], n) => ({
    type: "box", name: plain(label), x: values, boxpoints: "all", jitter: 0.4, pointpos: 0, marker: { color: colourAt(n), size: 5 }, line: { width: 1 },
  }));
  const xaxis = data.ranking === "hypervolume" ? axis("hypervolume", "fraction") : axis("behind", data.objectives[0].unit);
  const place = card(byId("charts"), "Every run", { wide: true });
  place.style.height = `${100 + 36 * traces.length}px`;
  draw(place, traces, { showlegend: false, xaxis, yaxis: { type: "category", autorange: "reversed", automargin: true, ticksuffix: " " } });
  if (data.objectives.length < 2) return;
  const truth = (points) => (data.true ? [{ ...points(data.true.values), name: data.true.label, marker: { size: 3, color: "#9aa5af" } }] : []);
  drawFronts("Each algorithm's median front", (fronts, points) => [...truth(points), ...fronts]);
}

function showSweep(hasFronts) {
  if (hasFronts) {
    const marker = { symbol: "star", size: 15, color: data.fronts.map((_, n) => colourAt(n)), line: { width: 1, color: INK } };
    drawFronts("The fronts", (fronts, points) => [...fronts, { ...points(data.chosen), name: "chosen", marker }]);
  }
  data.objectives.forEach((metric, k) => {
    const numeric = data.trends[0].along.every((value) => typeof value === "number");
    const traces = data.trends.map((trend, n) => {
      const order = trend.along.map((_, row) => row).sort((a, b) => (numeric ? trend.along[a] - trend.along[b] : 0));
      const points = { x: order.map((row) => (numeric ? trend.along[row] : plain(trend.along[row]))), y: order.map((row) => trend.values[k][row]) };
      return { ...points, type: numeric ? "scatter" : "bar", name: plain(trend.label), marker: { color: colourAt(n) } };
    });
    const layout = { showlegend: traces.length > 1, xaxis: axis(data.along, "", numeric ? {} : { type: "category" }), yaxis: axis(metric.name, metric.unit) };
    draw(card(byId("charts"), `The chosen design's ${metric.name}`), traces, layout);
  });
}
