// The filters, and the table of components.
(() => {
  const register = byId("register");
  const search = byId("search");
  const unitChoice = byId("unit");
  const PAGE = 25;
  const MOST_SHEETS = 50;
  // Each column: its field, its title, and its style
  const columns = [
    ["component_id", "Component", "whole"],
    ["unit", "Unit"],
    ["description", "Description"],
  ];
  if (hasApi) {
    columns.push(
      ["governing_mechanism", "Governing"],
      ["df_total", "DF", "number"],
      ["pof", "API POF", "number"],
      ["risk", `Risk, ${data.risk_unit}`, "number"],
      ["risk_level", "Risk level", "whole"],
    );
  }
  if (data.methods.includes("dnv_g101")) columns.push(["dnv_pof", "DNV PoF", "number"]);
  columns.push(["next", "Due", "whole"], ["status", "Status"]);
  let limit = PAGE;
  let chosen = null;
  let matches = [];
  let width = innerWidth;
  const unit = () => (unitChoice.selectedIndex ? data.units[unitChoice.selectedIndex - 1] : null);

  function toggle(line, component) {
    const open = line.getAttribute("aria-expanded") === "true";
    line.setAttribute("aria-expanded", String(!open));
    if (open) return line.nextSibling.remove();
    const detail = document.createElement("tr");
    detail.className = "detail";
    line.after(detail);
    const cell = add(detail, "td");
    cell.colSpan = columns.length;
    add(
      add(cell, "p", undefined, "controls"),
      "button",
      `Printable sheet of ${equipmentOf(component)}`,
    ).addEventListener("click", () => showSheets([equipmentOf(component)]));
    describe(add(cell, "div"), component);
  }

  function drawList() {
    const terms = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    matches = data.components.filter(
      (one) =>
        (unit() === null || one.unit === unit()) &&
        (!chosen || chosen.test(one)) &&
        terms.every((term) => one.text.includes(term)),
    );
    const body = register.tBodies[0];
    body.replaceChildren();
    for (const component of matches.slice(0, limit)) {
      const line = add(body, "tr", undefined, `component ${component.status}`);
      for (const [name, title, className] of columns) {
        const cell = add(line, "td", undefined, className);
        cell.dataset.title = title;
        if (name === "risk_level") riskLevel(cell, component.risk_level);
        else
          cell.textContent = name.endsWith("pof")
            ? probability(component[name])
            : shown(component[name]);
      }
      onChoose(line, () => toggle(line, component));
    }
    byId("matches").textContent = `Showing ${Math.min(limit, matches.length)} of ${matches.length}`;
    byId("more").hidden = matches.length <= limit;
    byId("chosen").hidden = !chosen;
    byId("chosen").textContent = chosen ? `${chosen.what} \u00d7` : "";
  }

  function list(what, test, open) {
    chosen = { what, test };
    limit = PAGE;
    search.value = "";
    drawList();
    if (open) register.querySelector(".component")?.click();
    byId("components").scrollIntoView();
  }

  function drawAll() {
    drawOverview(unit(), list);
    drawList();
  }

  const head = add(register.tHead, "tr");
  columns.forEach(([, title, className]) => add(head, "th", title, className));
  data.units.forEach((name) => add(unitChoice, "option", name));
  for (const component of data.components) {
    component.next = tasksOf(component)
      .map((task) => task.due_date)
      .sort()[0];
    const fields = [...columns.map(([name]) => component[name]), component.equipment_id];
    component.text = fields
      .filter((field) => typeof field === "string")
      .join(" ")
      .toLowerCase();
  }
  const on = (id, event, act) => byId(id).addEventListener(event, act);
  on("unit", "change", () => {
    chosen = null;
    limit = PAGE;
    drawAll();
  });
  on("search", "input", () => {
    limit = PAGE;
    drawList();
  });
  on("more", "click", () => {
    limit += 4 * PAGE;
    drawList();
  });
  on("chosen", "click", () => {
    chosen = null;
    drawList();
  });
  on("all-sheets", "click", () =>
    showSheets([...new Set(matches.map(equipmentOf))].slice(0, MOST_SHEETS)),
  );
  on("back", "click", () => {
    document.body.classList.remove("sheets");
    byId("components").scrollIntoView();
  });
  on("print", "click", () => print());
  addEventListener("resize", () => {
    if (width !== innerWidth && !document.body.classList.contains("sheets"))
      drawOverview(unit(), list);
    width = innerWidth;
  });
  drawAll();
})();
