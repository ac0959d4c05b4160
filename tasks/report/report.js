// The searchable table. Every value goes in as text, never as markup.
(() => {
  const { dates, components } = JSON.parse(document.getElementById("data").textContent);
  const register = document.getElementById("register");
  const search = document.getElementById("search");
  const more = document.getElementById("more");
  const PAGE = 25;
  const COLOURS = ["#3b6ea8", "#d9822b", "#3d9970", "#8e5ea2", "#7a7a7a", "#1aa3b8"];
  const LIMIT = { stroke: "#b3261e", dash: [6, 4], points: { show: false } };
  const api = register.dataset.api === "1";
  const columns = [
    ["component_id", "Component", "whole"], ["unit", "Unit"], ["description", "Description"],
    ...(api ? [["governing_mechanism", "Governing"], ["df_total", "DF", "number"], ["pof", "API POF", "number"]] : []),
    ...(register.dataset.dnv === "1" ? [["dnv_pof", "DNV PoF", "number"]] : []),
    ...(api ? [["due_date", "Due", "whole"]] : []),
    ["status", "Status"],
  ];
  let limit = PAGE;

  const shown = (value) => {
    if (value === null || value === undefined) return "-";
    if (typeof value !== "number") return value;
    return value !== 0 && Math.abs(value) < 0.01 ? value.toExponential(2) : String(Number(value.toPrecision(4)));
  };
  const words = (value) => shown(value).replaceAll("_", " ");
  const seconds = (day) => Date.parse(day + "T12:00:00") / 1000;

  function add(parent, tag, text, className) {
    const element = parent.appendChild(document.createElement(tag));
    if (text !== undefined) element.textContent = text;
    if (className) element.className = className;
    return element;
  }

  function table(parent, title, headers, rows) {
    if (!rows.length) return;
    add(parent, "h3", title);
    const element = add(parent, "table");
    const head = add(add(element, "thead"), "tr");
    headers.forEach((header) => add(head, "th", header));
    rows.forEach((row) => {
      const line = add(element, "tr");
      row.forEach((value) => add(line, "td", shown(value)));
    });
  }

  function chart(parent, series, data, scale) {
    const value = (_, number) => shown(number);
    new uPlot({
      width: parent.clientWidth, height: 220, scales: { y: scale },
      axes: [{}, { size: 60, values: (_, ticks) => ticks.map((tick) => (tick === null ? "" : shown(tick))) }],
      series: [{ label: "Date", value: "{YYYY}-{MM}-{DD}" }, ...series.map((line) => ({ width: 2, spanGaps: true, value, ...line }))],
    }, data, parent);
  }

  function curve(parent, component) {
    add(parent, "h3", "Total damage factor");
    if (!component.curve.length) return add(parent, "p", "Not computed.", "quiet");
    const line = (index) => component.curve.map((point) => Math.max(point[index], 0.01));
    const series = [{ label: "No inspection", stroke: COLOURS[0] }, { label: "With the plan", stroke: COLOURS[2] }, { label: "Target", ...LIMIT }];
    chart(parent, series, [dates.map(seconds), line(0), line(1), dates.map(() => component.df_target)], { distr: 3 });
  }

  function trend(parent, { readings }) {
    add(parent, "h3", "Thickness, mm");
    if (!readings.length) return add(parent, "p", "No readings.", "quiet");
    const days = [...new Set(readings.map((reading) => reading[1]))].sort();
    const cmls = [...new Set(readings.map((reading) => reading[0]))];
    const at = (cml, day) => readings.find((reading) => reading[0] === cml && reading[1] === day)?.[2] ?? null;
    const series = cmls.map((cml, index) => ({ label: cml ?? "CML", stroke: COLOURS[index % COLOURS.length], points: { show: true, size: 6 } }));
    const lines = cmls.map((cml) => days.map((day) => at(cml, day)));
    if (readings[0][3] !== null) {
      series.push({ label: "Required", ...LIMIT });
      lines.push(days.map(() => readings[0][3]));
    }
    chart(parent, series, [days.map(seconds), ...lines], {});
  }

  function toggle(line, component) {
    const open = line.getAttribute("aria-expanded") === "true";
    line.setAttribute("aria-expanded", String(!open));
    if (open) return line.nextSibling.remove();
    const detail = document.createElement("tr");
    detail.className = "detail";
    line.after(detail);
    const cell = add(detail, "td");
    cell.colSpan = columns.length;
    const pair = add(cell, "div", undefined, "pair");
    const [left, right] = [add(pair, "div"), add(pair, "div")];
    if (api) {
      curve(left, component);
      trend(right, component);
    }
    table(left, "API RP 581 mechanisms", ["Mechanism", "DF", "Rate, mm/y", "Susceptibility", "Own due date"], component.steps);
    const actions = component.plan.map(([action, mechanism, grade, number, reason]) => [words(action), mechanism, grade && `${number} x ${grade}`, words(reason)]);
    table(right, "Plan", ["Action", "Mechanism", "Inspections", "Why"], actions);
    table(cell, "DNV-RP-G101 mechanisms", ["Mechanism", "Model", "PoF", "Limit", "Limit reached", "Action"], component.dnv);
    if (component.findings.length) {
      add(cell, "h3", "Findings");
      const list = add(cell, "ul");
      component.findings.forEach(([severity, message]) => add(list, "li", `${severity}: ${message}`));
    }
  }

  function draw() {
    const terms = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = components.filter((component) => terms.every((term) => component.text.includes(term)));
    const body = register.tBodies[0];
    body.replaceChildren();
    for (const component of matches.slice(0, limit)) {
      const line = add(body, "tr", undefined, `component ${component.status}`);
      line.tabIndex = 0;
      columns.forEach(([name, , className]) => add(line, "td", shown(component[name]), className));
      line.addEventListener("click", () => toggle(line, component));
      line.addEventListener("keydown", (event) => event.key === "Enter" && toggle(line, component));
    }
    document.getElementById("matches").textContent = `Showing ${Math.min(limit, matches.length)} of ${matches.length}`;
    more.hidden = matches.length <= limit;
  }

  const head = add(register.tHead, "tr");
  columns.forEach(([, title, className]) => add(head, "th", title, className));
  for (const component of components) {
    const fields = [...columns.map(([name]) => component[name]), component.action, component.risk_level];
    component.text = fields.filter((field) => typeof field === "string").join(" ").toLowerCase();
  }
  search.addEventListener("input", () => { limit = PAGE; draw(); });
  more.addEventListener("click", () => { limit += 4 * PAGE; draw(); });
  draw();
})();
