// The totals of the chosen unit, or of the plant. `list(what, test)` shows the components behind one.
function drawOverview(unit, list) {
  const mine = (rows) => rows.filter((row) => unit === null || row.unit === unit);
  const listOne = (tag) => () => list(tag, (component) => component.component_id === tag, true);
  const isListed = (tag) => data.components.some((component) => component.component_id === tag);
  const hasTask = (test) => (component) => tasksOf(component).some(test);
  const money = (cost) =>
    data.cost_unit === "points"
      ? `${shown(cost)} ${cost === 1 ? "point" : "points"}`
      : `cost ${brief(cost)}`;

  function tiles() {
    const due = mine(data.due);
    const counts = mine(data.counts);
    const parent = emptied("tiles");
    const tile = (count, words, isAlarm, test) => {
      const box = add(parent, "div", undefined, isAlarm && count ? "alarm" : "");
      add(box, "b", count.toLocaleString("en-US"));
      box.append(words);
      onChoose(box, () => list(words, test));
    };
    const unfit = sum(due, "ffs");
    const tasks = sum(due, "tasks");
    const unfunded = sum(due, "unfunded");
    const rejected = sum(counts, "rejected");
    const components = counted(sum(counts, "components"), "component");
    const endYear = data.dates.at(-1).slice(0, 4);
    tile(
      unfit,
      `${unfit === 1 ? "needs" : "need"} fitness for service`,
      true,
      hasTask((task) => task.basis === "Fitness for service"),
    );
    tile(
      sum(due, "now"),
      `${sum(due, "now") === 1 ? "item has" : "items have"} work due now`,
      true,
      hasTask((task) => task.overdue_since && !task.deferred),
    );
    if (hasApi)
      tile(
        sum(counts, "high"),
        "at high risk",
        false,
        (component) => component.risk_level === "High",
      );
    tile(
      tasks,
      `${tasks === 1 ? "task" : "tasks"} by ${endYear}`,
      false,
      hasTask(() => true),
    );
    if (data.budget.length)
      tile(
        unfunded,
        `${unfunded === 1 ? "task" : "tasks"} not funded`,
        true,
        hasTask((task) => !task.funded),
      );
    tile(
      rejected,
      `of ${components} ${rejected === 1 ? "has" : "have"} no result`,
      true,
      (component) => component.status === "rejected",
    );
  }

  function urgent() {
    const parent = emptied("urgent");
    const tasks = mine(data.urgent).slice(0, 10);
    const rows = tasks.map((task) => [
      task.component_id,
      taskWords(task),
      task.mechanism,
      whenWords(task),
      task.scope,
    ]);
    table(parent, "", ["Item", "Task", "For", "When", "What to do"], rows).forEach((line, at) => {
      line.classList.toggle("late", Boolean(tasks[at].overdue_since) && !tasks[at].deferred);
      if (isListed(tasks[at].component_id)) onChoose(line, listOne(tasks[at].component_id));
    });
    const left = sum(mine(data.due), "tasks") - tasks.length;
    if (!tasks.length) add(parent, "p", "Nothing is due in the plan period.", "quiet");
    if (left)
      add(parent, "p", `The work list of rbi export has ${counted(left, "more task")}.`, "quiet");
  }

  function matrix(view, title) {
    const box = add(byId("matrices"), "div");
    add(box, "h3", title);
    const grid = add(box, "table", undefined, "matrix");
    const columns = [
      ..."ABCDE",
      ...(data.cells.some((cell) => cell.column === null) ? [null] : []),
    ];
    for (let row = 5; row >= 1; row--) {
      const line = add(grid, "tr");
      add(line, "th", row);
      columns.forEach((column, place) => {
        const count = sum(
          mine(data.cells).filter(
            (cell) => cell.view === view && cell.row === row && cell.column === column,
          ),
          "count",
        );
        const cell = add(
          line,
          "td",
          count ? brief(count) : "",
          data.matrix[5 - row][place] ?? "unplaced",
        );
        if (count)
          onChoose(cell, () =>
            list(
              `${title}: ${row}${column ?? ", no consequence"}`,
              (component) => component[view] === row && component.cof_category === column,
            ),
          );
      });
    }
    const foot = add(grid, "tr");
    ["", ...columns].forEach((column) => add(foot, "th", column ?? "none"));
  }

  function riskOverTime() {
    const total = (view) =>
      data.dates.map((_, year) =>
        mine(data.curves).reduce((risk, curve) => risk + curve[view][year], 0),
      );
    const series = VIEWS.map(([, label, stroke]) => ({ label, stroke }));
    chart(
      emptied("over-time"),
      series,
      [data.dates.map(seconds), ...VIEWS.map(([view]) => total(view))],
      { scales: { y: { range: (_, __, most) => [0, most * 1.05 || 1] } } },
    );
  }

  function bar(grid, label, parts, most, words, act) {
    const line = add(grid, "tr");
    add(line, "th", label);
    const cell = add(line, "td");
    parts.forEach(
      ([kind, size]) =>
        (add(cell, "span", undefined, `bar ${kind}`).style.width = `${(55 * size) / (most || 1)}%`),
    );
    cell.append(` ${words}`);
    if (act) onChoose(line, act);
    return line;
  }

  function carriers() {
    const parent = emptied("carriers");
    const share = data.shares.find((row) => row.unit === unit);
    if (!share?.total) return;
    add(
      parent,
      "p",
      `80 % of today's risk lies with ${shown(share.few)} of ${counted(share.items, "item")}. In all, it is ${brief(share.total)} (${data.risk_unit}).`,
    );
    const top = mine(data.carriers).slice(0, 10);
    const grid = add(parent, "table", undefined, "bars");
    for (const { component_id: tag, risk, governing_mechanism, description } of top) {
      const words = risk / share.total < 0.005 ? "under 1 %" : percent(risk / share.total);
      bar(grid, tag, [["inspect", risk]], top[0].risk, words, isListed(tag) && listOne(tag)).title =
        [description, governing_mechanism].filter(Boolean).join(": ");
    }
  }

  function work() {
    const years = data.years.map(([year]) => mine(data.work).filter((row) => row.year === year));
    const grid = add(emptied("work"), "table", undefined, "bars");
    const most = Math.max(...years.map((rows) => sum(rows, "tasks")));
    years.forEach((rows, place) => {
      const [year, begins] = data.years[place];
      const parts = ["inspect", "other", "unfunded"].map((kind) => [
        kind,
        sum(
          rows.filter((row) => row.kind === kind),
          "tasks",
        ),
      ]);
      const label = `From ${begins.slice(0, 7)}`;
      bar(
        grid,
        label,
        parts,
        most,
        rows.length ? `${shown(sum(rows, "tasks"))}, ${money(sum(rows, "cost"))}` : "0",
        rows.length &&
          (() =>
            list(
              `Work in the year ${label.toLowerCase()}`,
              hasTask((task) => task.year === year),
            )),
      );
    });
    const days = [
      ...new Set(
        unit === null ? Object.values(data.turnaround_dates).flat() : data.turnaround_dates[unit],
      ),
    ].sort();
    if (!days.length) return;
    add(byId("work"), "h3", "At turnarounds");
    const stops = add(byId("work"), "table", undefined, "bars");
    for (const day of days) {
      const rows = mine(data.turnarounds).filter((row) => row.planned_date === day);
      bar(
        stops,
        day,
        [["inspect", sum(rows, "tasks")]],
        most,
        `${shown(sum(rows, "tasks"))}, ${money(sum(rows, "cost"))}`,
        () =>
          list(
            `Work at the turnaround of ${day}`,
            hasTask((task) => task.at_turnaround && task.planned_date === day),
          ),
      );
    }
  }

  function spend() {
    const parent = emptied("spend");
    const levels = data.budget;
    if (!levels.length)
      return add(
        parent,
        "p",
        "Set budget_per_year under [plan] to see how much risk each budget leaves.",
        "quiet",
      );
    const series = [
      { label: "Risk left", stroke: BLUE },
      {
        label: "This budget",
        stroke: "#b3261e",
        width: 0,
        points: { show: true, size: 10, fill: "#b3261e" },
      },
    ];
    const columns = [
      levels.map((level) => level.budget_per_year),
      levels.map((level) => level.risk_left),
      levels.map((level) => (level.chosen ? level.risk_left : null)),
    ];
    chart(parent, series, columns, {
      x: `Budget per year${data.cost_unit === "points" ? ", in points of effort" : ""}`,
      scales: { x: { time: false } },
    });
    const chosen = levels.find((level) => level.chosen);
    add(
      parent,
      "p",
      `The whole plant's risk (${data.risk_unit}), summed over the years of the period. This budget's choice of tasks is within ${(100 * chosen.gap).toFixed(1)} % of the best possible.`,
      "quiet",
    );
  }

  function heat() {
    const cells = mine(data.heat);
    const ranked = (name) => [
      ...new Set([...cells].sort((one, other) => other.df - one.df).map((cell) => cell[name])),
    ];
    const units = ranked("unit").slice(0, 20);
    const grid = add(emptied("heat"), "table", undefined, "heat");
    const head = add(add(grid, "thead"), "tr");
    ["", ...units].forEach((name) => add(head, "th", name));
    for (const mechanism of ranked("mechanism")) {
      const line = add(grid, "tr");
      add(line, "th", mechanism);
      for (const name of units) {
        const df = cells.find((cell) => cell.unit === name && cell.mechanism === mechanism)?.df;
        if (df === undefined) {
          add(line, "td");
          continue;
        }
        const cell = add(
          line,
          "td",
          df >= 10 ? shown(Math.round(df)) : df.toFixed(1),
          `category-${1 + data.df_limits.filter((limit) => limit < df).length}`,
        );
        onChoose(cell, () =>
          list(
            `${mechanism} in ${name}`,
            (component) =>
              component.unit === name && component.steps.some(([own]) => own === mechanism),
          ),
        );
      }
    }
  }

  function otherEquipment() {
    const parent = emptied("others");
    const devices = mine(data.devices)
      .slice(0, 15)
      .map((row) => [
        row.device_id,
        row.description,
        probability(row.pofod),
        row.financial_risk,
        row.interval_years,
        row.due_date,
        row.status,
      ]);
    table(
      parent,
      "Relief devices, the first due first",
      [
        "Device",
        "Description",
        "Chance of staying shut",
        "Risk, cost per year",
        "Interval, years",
        "Overhaul due",
        "Status",
      ],
      devices,
    );
    bundleTable(parent, "Tube bundles", mine(data.bundles).slice(0, 15));
    parent.parentElement.hidden = !parent.childElementCount;
  }

  [tiles, urgent, work, spend, otherEquipment].forEach((draw) => draw());
  if (!hasApi) return;
  emptied("matrices");
  const end = data.dates.at(-1).slice(0, 4);
  matrix("today", "Today");
  VIEWS.forEach(([view, label]) => matrix(view, `${end}, ${label.toLowerCase()}`));
  [riskOverTime, carriers, heat].forEach((draw) => draw());
}
