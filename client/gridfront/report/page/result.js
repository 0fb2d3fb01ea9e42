// The front, and the design that is selected on it.
const items = [...data.variables, ...data.metrics];
const valuesOf = (item) => data.front[items.indexOf(item)];
const objectives = data.objectives.map((name) => data.metrics.find((metric) => metric.name === name));
const count = data.front[0].length;
let selected = data.chosen, pair;

function drawFront() {
  const [across, up] = pair.map((n) => objectives[n]);
  const third = objectives.find((metric) => metric !== across && metric !== up);
  const [x, y] = [across, up].map(valuesOf);
  const text = x.map((_, row) => objectives.map((own) => plain(`${own.name} ${withUnit(valuesOf(own)[row], own.unit)}`)).join("<br>"));
  const colorbar = third && { title: { text: axis(third.name, third.unit).title.text, side: "right" }, thickness: 10, outlinewidth: 0 };
  const paint = third ? { color: valuesOf(third), colorscale: "Viridis", colorbar } : { color: ACCENT };
  const mark = (row, name, marker) => ({ mode: "markers", x: [x[row]], y: [y[row]], name, marker, hoverinfo: "skip" });
  const traces = [
    { mode: "markers", x, y, text, hoverinfo: "text", showlegend: false, marker: { size: 8, ...paint } },
    mark(data.chosen, "recommended", { symbol: "star", size: 17, color: MARK }),
    mark(selected, "selected", { symbol: "circle-open", size: 22, color: INK, line: { width: 2 } }),
  ];
  const layout = { hovermode: "closest", uirevision: String(pair), xaxis: metricAxis(across, x), yaxis: metricAxis(up, y) };
  return draw(byId("front"), traces, layout);
}

function showFigures() {
  const rows = selected === data.chosen ? [selected] : [selected, data.chosen];
  const header = ["", ...rows.map((row) => (row === data.chosen ? "recommended" : `design ${row}`)), ""];
  const lines = items.map((item) => [item.name, ...rows.map((row) => figure(valuesOf(item)[row], item.unit)), item.label]);
  byId("design").replaceChildren(tableOf(header, lines));
  data.highlights.forEach(([, row], n) => byId("picks").children[n].setAttribute("aria-pressed", row === selected));
}

const placedIn = (row) => data.placed[row].map(([n, value]) => ({ ...data.wired[n], value }));
const wiringOf = (row) => placedIn(row).filter((own) => own.nodes.length === 2).map(({ nodes: [from, to], value, unit }) => (
  { from, to, width: value, unit, words: `${from} to ${to}: ${withUnit(value, unit)}` }));
const usualLinks = [...new Map(data.placed.flatMap((_, row) => wiringOf(row).map((link) => [`${link.width} ${link.unit}`, link]))).values()];

// A network's variables say enough for its map, if not for its voltages, as long as the tables of
// some design say where each of its nodes lies.
function drawWiring(parent) {
  const mapOf = (tables) => tables.find((own) => own.charts.some((chart) => chart.kind === "map"));
  const table = mapOf(data.tables[data.chosen]);
  if (!table) return false;
  const chart = table.charts.find((own) => own.kind === "map"), named = new Set(data.wired.flatMap((own) => own.nodes));
  const known = new Map([...Object.values(data.tables).map(mapOf), table].flatMap((own) => (
    own ? (column(own, chart.x) ?? []).map((node, row) => [node, (name) => column(own, name)?.[row] ?? null]) : [])));
  const placed = placedIn(selected), links = wiringOf(selected), linked = new Set(links.flatMap((link) => [link.from, link.to]));
  const nodes = [...known.keys()].filter((node) => named.has(node));
  if (!nodes.length || [...linked].some((node) => !known.has(node))) return false;
  const pools = new Set(data.wired.map((own) => `${own.pool}_count`));
  const cell = (name, node) => {
    if (name === "kind") return linked.has(node) ? "" : "not linked";
    if (pools.has(name)) return placed.find((own) => `${own.pool}_count` === name && own.nodes[0] === node)?.value ?? 0;
    return name === chart.y[0] ? null : known.get(node)(name);
  };
  const columns = table.names.map((name) => nodes.map((node) => cell(name, node)));
  drawMap(parent, { ...table, columns }, chart, links, usualLinks);
  return true;
}

function showDetail() {
  const parent = byId("detail"), own = data.tables[selected];
  clear(parent);
  parent.closest("section").hidden = false; // a chart needs its width
  if (own) drawTables(parent, own, usualLinks);
  const row = own || drawWiring(parent) ? selected : data.chosen;
  if (row !== selected) drawTables(parent, data.tables[row], usualLinks);
  parent.closest("section").hidden = !parent.childElementCount;
  byId("detail-title").textContent = row === data.chosen ? "The recommended design" : `Design ${row}`;
  const partial = (own?.length ?? 0) < data.tables[data.chosen].length;
  byId("detail-note").textContent = partial ? `For all the tables of design ${selected}: gridfront evaluate STUDY --from FOLDER --row ${selected} --out DIR` : "";
}

function select(row) {
  selected = Math.max(0, Math.min(row, count - 1));
  drawFront();
  showFigures();
  showDetail();
}

if (byId("front")) {
  pair = axisPickers(byId("axes"), objectives, drawFront);
  byId("picks").append(
    ...data.highlights.map(([title, row]) => button(title === "chosen" ? "recommended" : title, () => select(row))),
    button("Previous", () => select(selected - 1)), button("Next", () => select(selected + 1)),
  );
  select(selected);
  byId("front").on("plotly_click", (event) => select(event.points[0].pointIndex));
} else {
  showDetail();
}
drawTables(byId("search"), data.search);
