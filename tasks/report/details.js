// One component in full, and the printable sheet of a piece of equipment.
const TASK_FIELDS = [
  "action",
  "mechanism",
  "effectiveness",
  "planned_date",
  "due_date",
  "overdue_since",
  "basis",
  "scope",
  "funded",
  "year",
  "at_turnaround",
  "deferred",
];
const tasksOf = (component) =>
  component.tasks.map((task) =>
    Object.fromEntries(TASK_FIELDS.map((name, place) => [name, task[place]])),
  );
const equipmentOf = (component) => component.equipment_id ?? component.component_id;
const YEAR = 365.25 * 86400;
const NORMAL_95TH_PERCENTILE = 1.645;

function facts(parent, component) {
  const { mm, MPa, C, m2 } = data.labels;
  const [codeDate, codePassed] = component.code[0] ?? [];
  const plain = (word) => word?.replaceAll("_", " ");
  const list = add(parent, "dl");
  for (const [name, value, unit] of [
    ["Type", component.component_type],
    ["Material", component.material_spec ?? plain(component.material)],
    ["In service", component.service_start_date],
    ["Wall", component.thickness_mm, mm],
    ["Inside diameter", component.inside_diameter_mm, mm],
    ["Outside diameter", component.outside_diameter_mm, mm],
    ["Corrosion allowance", component.corrosion_allowance_mm, mm],
    ["Design pressure", component.design_pressure_mpa, MPa],
    ["Operating pressure", component.operating_pressure_mpa, MPa],
    ["Operating temperature", component.operating_temperature_c, C],
    [
      "Fluid",
      component.representative_fluid?.replace(/^c(\d+)_c(\d+)$/, "C$1-C$2").replace("_", " "),
    ],
    ["POF", component.pof && probability(component.pof), "per year"],
    ["Consequence area", component.cof_area_m2, m2],
    ["Financial consequence", component.cof_financial],
    [`Risk, ${data.risk_unit}`, component.risk],
    ["Risk level", component.risk_level && `${component.today}${component.cof_category}`],
    ["Code interval ends", codeDate && codeDate + (codePassed ? ", passed" : "")],
    ["Status", component.status],
  ]) {
    if (value === null || value === undefined) continue;
    const pair = add(list, "div");
    add(pair, "dt", name);
    const text = add(pair, "dd", `${shown(value)} ${unit ?? ""}`);
    if (name === "Risk level") riskLevel(text, component.risk_level);
  }
}

function damageCurve(parent, component) {
  add(parent, "h3", "Total damage factor");
  const line = (index) => component.curve.map((point) => Math.max(point[index], 0.01));
  const series = [
    ...VIEWS.map(([, label, stroke]) => ({ label, stroke })),
    { label: "Target", ...LIMIT },
  ];
  chart(
    parent,
    series,
    [
      data.dates.map(seconds),
      ...VIEWS.map((_, index) => line(index)),
      data.dates.map(() => component.df_target),
    ],
    { height: 180, scales: { y: { distr: 3 } } },
  );
}

function trend(
  parent,
  readings,
  [name, required, low, median, high, middle, wall, sd, retires, isHot, isSuspect],
) {
  const notes = [isHot && "hot spot", isSuspect && "suspect reading"].filter(Boolean);
  add(parent, "h4", [`CML ${name ?? ""}`, ...notes].join(", "));
  add(
    parent,
    "p",
    `${shown(median)} ${data.labels["mm/y"]} (${shown(low)} to ${shown(high)})` +
      (retires ? `; 5 % chance of its minimum by ${retires.slice(0, 4)}` : ""),
    "quiet",
  );
  const own = new Map(
    readings.filter(([cml]) => cml === name).map(([, day, value]) => [day, value]),
  );
  const days = [...new Set([...own.keys(), ...data.dates])].sort();
  const perRate = data.labels.mm === "in" ? 0.001 : 1; // mpy to inches a year
  const years = days.map((day) => ((seconds(day) - seconds(middle)) / YEAR) * perRate);
  const centre = years.map((year) => wall - median * year);
  const edge = (sign) =>
    years.map(
      (year, at) =>
        centre[at] +
        sign *
          Math.hypot(NORMAL_95TH_PERCENTILE * sd, year * ((sign * year < 0 ? high : low) - median)),
    );
  const hidden = { width: 0, points: { show: false } };
  const series = [
    { label: "95 %", ...hidden },
    { label: "5 %", ...hidden },
    { label: "Trend", stroke: BLUE, points: { show: false } },
    {
      label: "Reading",
      stroke: "#1c2430",
      width: 0,
      points: { show: true, size: 6, fill: "#1c2430" },
    },
    { label: "Minimum", ...LIMIT },
  ];
  const columns = [
    days.map(seconds),
    edge(1),
    edge(-1),
    centre,
    days.map((day) => own.get(day) ?? null),
    days.map(() => required),
  ];
  chart(parent, series, columns, {
    height: 150,
    legend: { show: false },
    bands: [{ series: [1, 2], fill: "#3b6ea833" }],
  });
}

function describe(parent, component) {
  facts(parent, component);
  const tasks = tasksOf(component).map((task) => [
    whenWords(task),
    taskWords(task),
    task.mechanism,
    task.basis,
    task.scope,
  ]);
  table(parent, "Tasks", ["When", "Task", "For", "Set by", "What to do"], tasks);
  if (component.curve.length) {
    const pair = add(parent, "div", undefined, "pair");
    const left = add(pair, "div");
    const right = add(pair, "div");
    table(
      right,
      "API RP 581 mechanisms",
      ["Mechanism", "DF", `Rate, ${data.labels["mm/y"]}`, "Susceptibility", "Reaches target"],
      component.steps,
    );
    damageCurve(left, component);
  }
  table(
    parent,
    "DNV-RP-G101 mechanisms",
    ["Mechanism", "Model", "PoF per year", "Limit", "Limit reached", "Action"],
    component.dnv.map((row) => withPof(row, 2, 3)),
  );
  if (component.cmls.length) {
    add(
      parent,
      "h3",
      `Wall thickness, ${data.labels.mm}: readings, trend with its 90 % band, and minimum`,
    );
    const grid = add(parent, "div", undefined, "trends");
    component.cmls
      .map((cml) => [add(grid, "div"), cml])
      .forEach(([box, cml]) => trend(box, component.readings, cml));
  }
  if (component.fitness) fitnessForService(parent, component);
  if (component.findings.length) {
    add(parent, "h3", "Findings");
    const list = add(parent, "ul");
    component.findings.forEach(([severity, message]) => add(list, "li", `${severity}: ${message}`));
  }
}

function showSheets(names) {
  document.body.classList.add("sheets");
  const pages = emptied("pages");
  for (const name of names) {
    const parts = data.components.filter((component) => equipmentOf(component) === name);
    const sheet = add(pages, "article");
    add(sheet, "h1", name);
    add(sheet, "p", `${parts[0].unit}. ${byId("stamp").textContent}`, "quiet");
    for (const part of parts) {
      add(sheet, "h2", [part.component_id, part.description].filter(Boolean).join(": "));
      describe(add(sheet, "div"), part);
    }
    bundleTable(
      sheet,
      "Tube bundles",
      data.bundles.filter((bundle) => bundle.equipment_id === name),
    );
  }
  scrollTo(0, 0);
}

function bundleTable(parent, title, bundles) {
  const rows = bundles.map((row) => [
    row.bundle_id,
    row.description,
    probability(row.pof),
    row.financial_risk,
    row.due_date,
    row.action && taskWords(row),
    row.status,
  ]);
  return table(
    parent,
    title,
    [
      "Bundle",
      "Description",
      "Chance of a leak by now",
      "Risk, cost per year",
      "Due",
      "By Part 5",
      "Status",
    ],
    rows,
  );
}
