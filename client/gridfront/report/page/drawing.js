// What every page draws with. Users' text reaches the page only as text nodes, or through `plain`.
const data = JSON.parse(document.getElementById("data").textContent);
const PALETTE = ["#e69f00", "#56b4e9", "#009e73", "#8e6bbf", "#d55e00", "#0072b2", "#cc79a7", "#8c6d46", "#b5bd22", "#7f8c99"];
const INK = "#1c2733", ACCENT = "#0b6aa2", MARK = "#d55e00", GRID = "#e8ecef";
const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Plotly reads tags in its labels, and %{...} in its templates.
const plain = (text) => String(text).replace(/[&<>%]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function figure(value, unit = "") {
  if (typeof value !== "number") return value ?? "";
  if (unit === "fraction") {
    // Never round to 100%: "all of the load is served" must be true.
    const digits = value !== 1 && +(100 * value).toPrecision(3) === 100 ? 7 : 3;
    return value > 0 && value < 1e-6 ? "<0.0001%" : `${+(100 * value).toPrecision(digits)}%`;
  }
  const rounded = Math.abs(value) < 1e-5 && unit === "kW" ? 0 : value + 0;
  return rounded.toLocaleString("en", Math.abs(value) < 1000 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 0 });
}

const withUnit = (value, unit) => `${figure(value, unit)} ${["fraction", "currency"].includes(unit) ? "" : unit.replace("currency/", "per ")}`.trim();

function axis(name, unit = "", more = {}) {
  const shown = unit === "fraction" ? "%" : unit;
  const text = plain(name && shown ? `${name} (${shown})` : name || shown);
  const format = unit === "fraction" ? { tickformat: ".4~%" } : { separatethousands: true };
  return { title: { text, standoff: 8 }, gridcolor: GRID, zerolinecolor: "#b8c1ca", automargin: true, ...format, ...more };
}

// On a logarithmic axis, ticks at 1, 2 and 5 are written in full.
function metricAxis(metric, values) {
  const known = values.filter((value) => value !== null);
  const [low, high] = [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))];
  const log = metric.log && low > 0 && high > 5 * low;
  return axis(metric.name, metric.unit, log ? { type: "log", dtick: high > 300 * low ? 1 : "D2", tickformat: "~s" } : {});
}

function draw(place, traces, layout) {
  const base = {
    font: { family: "system-ui, sans-serif", size: 12, color: INK },
    margin: { l: 64, r: 12, t: 8, b: 40 },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
    modebar: { orientation: "v", bgcolor: "rgba(255,255,255,0.7)" },
    hoverlabel: { namelength: -1 },
    colorway: PALETTE,
  };
  const config = { responsive: true, displaylogo: false, showTips: false, modeBarButtons: [["toImage", "autoScale2d"]] };
  return Plotly.react(place, traces, { ...base, ...layout }, config);
}

// Adds a titled card, and returns the place for its chart.
function card(parent, title, { wide = false, size = "", controls = null } = {}) {
  const place = element("div", { className: `chart ${size}` });
  const parts = [element("h3", {}, title), ...(controls ? [controls] : []), place];
  parent.append(element("div", { className: wide ? "wide" : "" }, ...parts));
  return place;
}

const button = (label, onclick) => element("button", { type: "button", onclick }, label);

function tableOf(header, rows) {
  const row = (tag) => (cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const table = element("table", { className: "figures" }, row("th")(header), ...rows.map(row("td")));
  return element("div", { className: "scroll" }, table);
}

// With more than two objectives, lists pick the pair to draw. Returns the pair, which they change.
function axisPickers(parent, metrics, redraw) {
  const pair = [0, Math.min(1, metrics.length - 1)];
  if (metrics.length > 2) {
    ["Across", "Up"].forEach((words, side) => {
      const list = element("select", {}, ...metrics.map((metric) => element("option", {}, metric.name)));
      list.selectedIndex = side;
      list.onchange = () => { pair[side] = list.selectedIndex; redraw(); };
      parent.append(element("label", {}, `${words} `, list));
    });
  }
  return pair;
}
