// Building blocks. Every value goes in as text, never as markup.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const BLUE = "#3b6ea8";
const GREEN = "#2f8a5b";
const LIMIT = { stroke: "#b3261e", dash: [6, 4], points: { show: false } };
// The forecasts, in the order of the data's
const VIEWS = [
  ["without", "With no inspection", BLUE],
  ["with", "With the schedule", GREEN],
];
if (data.budget.length)
  VIEWS.splice(
    1,
    1,
    ["with", "With all the work", GREEN],
    ["funded", "With the funded work", "#c77700"],
  );
const hasApi = data.methods.includes("api581");

function shown(value) {
  if (value === null || value === undefined) return "-";
  if (typeof value !== "number") return value;
  if (value !== 0 && Math.abs(value) < 0.01) return value.toExponential(1);
  return Math.abs(value) >= 1000
    ? Math.round(value).toLocaleString("en-US")
    : String(Number(value.toPrecision(3)));
}

// Every POF has this one format, as in the terminal: 3.06e-05.
function probability(value) {
  if (value === null || value === undefined) return "-";
  return value.toExponential(2).replace(/e([+-])(\d)$/, (_, sign, digit) => `e${sign}0${digit}`);
}

const withPof = (row, ...places) =>
  row.map((value, place) => (places.includes(place) ? probability(value) : value));
const counted = (number, noun) =>
  `${number.toLocaleString("en-US")} ${noun}${number === 1 ? "" : "s"}`;
const brief = (value) =>
  Math.abs(value) >= 1e4
    ? value.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 3 })
    : shown(value);
const percent = (share) => `${Math.round(100 * share)} %`;
const seconds = (day) => Date.parse(day + "T12:00:00") / 1000;
const sum = (rows, name) => rows.reduce((total, row) => total + (row[name] ?? 0), 0);

function add(parent, tag, text, className) {
  const element = parent.appendChild(document.createElement(tag));
  if (text !== undefined) element.textContent = text;
  if (className) element.className = className;
  return element;
}

// A risk level, in its colour of the matrix.
function riskLevel(parent, level) {
  if (!level) return parent.append("-");
  add(parent, "span", level, `level ${level.toLowerCase().replace(" ", "_")}`);
}

function emptied(id) {
  byId(id).replaceChildren();
  return byId(id);
}

function onChoose(element, act) {
  element.classList.add("choice");
  element.tabIndex = 0;
  element.addEventListener("click", act);
  element.addEventListener("keydown", (event) => event.key === "Enter" && act());
}

// Returns the lines. On a narrow screen each becomes a card, labelled by `data-title`.
function table(parent, title, headers, rows) {
  if (!rows.length) return [];
  if (title) add(parent, "h3", title);
  const element = add(parent, "table", undefined, headers.length > 3 ? "cards" : "");
  const head = add(add(element, "thead"), "tr");
  const isNumber = (value) => typeof value === "number" || /^\d\.\d\de[+-]\d+$/.test(value);
  const kind = (place) => {
    if (rows.some((row) => isNumber(row[place]))) return "number";
    return rows.some((row) => / /.test(row[place] ?? "")) ? "" : "whole";
  };
  const kinds = headers.map((header, place) => add(head, "th", header, kind(place)).className);
  const body = add(element, "tbody");
  return rows.map((row) => {
    const line = add(body, "tr");
    row.forEach(
      (value, place) =>
        (add(line, "td", shown(value), kinds[place]).dataset.title = headers[place]),
    );
    return line;
  });
}

function chart(parent, series, columns, { height = 220, x, ...more } = {}) {
  const ticks = (_, values) => values.map((value) => (value === null ? "" : brief(value)));
  const lines = series.map((line) => ({
    width: 2,
    spanGaps: true,
    value: (_, number) => shown(number),
    ...line,
  }));
  const across = x
    ? { label: x, value: (_, number) => shown(number) }
    : { label: "Date", value: "{YYYY}-{MM}-{DD}" };
  const axes = [x ? { values: ticks, label: x } : {}, { size: 56, values: ticks }];
  new uPlot(
    { width: parent.clientWidth || 600, height, axes, series: [across, ...lines], ...more },
    columns,
    parent,
  );
}

function taskWords({ action, effectiveness, mechanism, basis }) {
  if (basis === "Fitness for service" && action !== "Overhaul")
    return "Fitness-for-service assessment";
  return action === "Inspect" && effectiveness ? `Inspect, grade ${effectiveness}` : action;
}

function whenWords({ overdue_since, planned_date, due_date, funded, deferred }) {
  if (!funded) return `Due ${due_date}; not funded`;
  if (planned_date > due_date)
    return `${planned_date}; ${deferred ? "deferred" : "put off"} from ${overdue_since ?? due_date}`;
  if (!overdue_since) return planned_date;
  return overdue_since < data.dates[0] ? `Now; overdue since ${overdue_since}` : "Now";
}
