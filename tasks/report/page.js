// The filters, and the table of components.
(() => {
  const [register, search, unitChoice] = ["register", "search", "unit"].map(byId);
  const PAGE = 25, MOST_SHEETS = 50;
  const columns = [
    ["component_id", "Component", "whole"], ["unit", "Unit"], ["description", "Description"],
    ...(hasApi ? [["governing_mechanism", "Governing"], ["df_total", "DF", "number"], ["pof", "API POF", "number"], ["risk_level", "Risk"]] : []),
    ...(data.methods.includes("dnv_g101") ? [["dnv_pof", "DNV PoF", "number"]] : []),
    ["next", "Due", "whole"], ["status", "Status"],
  ];
  let limit = PAGE, chosen = null, matches = [], width = innerWidth;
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
    add(add(cell, "p", undefined, "controls"), "button", `Printable sheet of ${equipmentOf(component)}`).addEventListener("click", () => showSheets([equipmentOf(component)]));
    describe(add(cell, "div"), component);
  }

  function drawList() {
    const terms = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    matches = data.components.filter((one) => (unit() === null || one.unit === unit()) && (!chosen || chosen.test(one)) && terms.every((term) => one.text.includes(term)));
    const body = register.tBodies[0];
    body.replaceChildren();
    for (const component of matches.slice(0, limit)) {
      const line = add(body, "tr", undefined, `component ${component.status}`);
      columns.forEach(([name, title, className]) => (add(line, "td", shown(component[name]), className).dataset.title = title));
      onChoose(line, () => toggle(line, component));
    }
    byId("matches").textContent = `Showing ${Math.min(limit, matches.length)} of ${matches.length}`;
    byId("more").hidden = matches.length <= limit;
    byId("chosen").hidden = !chosen;
    byId("chosen").textContent = chosen ? `${chosen.what} \u00d7` : "";
  }

  function list(what, test, open) {
    [chosen, limit, search.value] = [{ what, test }, PAGE, ""];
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
    component.next = tasksOf(component).map((task) => task.due_date).sort()[0];
    const fields = [...columns.map(([name]) => component[name]), component.equipment_id];
    component.text = fields.filter((field) => typeof field === "string").join(" ").toLowerCase();
  }
  const on = (id, event, act) => byId(id).addEventListener(event, act);
  on("unit", "change", () => { [chosen, limit] = [null, PAGE]; drawAll(); });
  on("search", "input", () => { limit = PAGE; drawList(); });
  on("more", "click", () => { limit += 4 * PAGE; drawList(); });
  on("chosen", "click", () => { chosen = null; drawList(); });
  on("all-sheets", "click", () => showSheets([...new Set(matches.map(equipmentOf))].slice(0, MOST_SHEETS)));
  on("back", "click", () => { document.body.classList.remove("sheets"); byId("components").scrollIntoView(); });
  on("print", "click", () => print());
  addEventListener("resize", () => { if (width !== innerWidth && !document.body.classList.contains("sheets")) drawOverview(unit(), list); width = innerWidth; });
  drawAll();
})();
