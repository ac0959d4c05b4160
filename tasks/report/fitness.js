// Fitness for service: the Level 1 results, and each grid as a heat map over its critical profile.
const VERDICTS = {
  acceptable: "Acceptable",
  rerate: "Rerate",
  fails: "Fails",
  not_applicable: "Not applicable",
};
const METHODS = {
  points: "Mean of the CMLs",
  thinnest: "Thinnest CML",
  profile: "Profile",
  local: "Local thin area",
};
const DRAWING = {
  width: 640,
  left: 56,
  right: 12,
  top: 22,
  map: 200,
  gap: 26,
  profile: 130,
  bottom: 36,
};

function fitnessForService(parent, component) {
  const { mm, MPa } = data.labels;
  const headers = [
    "Wall",
    "Method",
    "Measured",
    `Thinnest, ${mm}`,
    `Future loss, ${mm}`,
    "Verdict",
    `Reduced MAWP, ${MPa}`,
    "Life, years",
  ];
  const rows = component.fitness
    .filter((row) => row.counts)
    .map((row) => [
      row.area_id === null ? "CMLs" : `Area ${row.area_id}`,
      METHODS[row.method],
      row.date,
      row.min_thickness_mm,
      row.future_loss_mm,
      verdictWords(row),
      roundedDown(row.mawp_reduced_mpa),
      roundedDown(row.remaining_life_years),
    ]);
  table(parent, "Fitness for service, API 579 Level 1", headers, rows);
  add(
    parent,
    "p",
    "This advises an engineer, and closes nothing. A re-rating needs an engineer. Each life runs from the day of measurement.",
    "quiet",
  );
  for (const grid of component.grids) {
    const stretch = component.fitness.find(
      (row) => row.area_id === grid.area_id && row.method === "profile",
    );
    add(parent, "h4", `Area ${grid.area_id}: measured wall, ${mm}`);
    drawGrid(parent, grid, stretch, component.thickness_mm);
  }
}

function verdictWords({ verdict, reason, provisional }) {
  const words = VERDICTS[verdict] ?? "No verdict";
  return words + (reason ? `: ${reason}` : "") + (provisional ? " (provisional)" : "");
}

// A pressure or a life must never read as more than it is.
function roundedDown(value) {
  if (!value) return value;
  const scale = 10 ** (2 - Math.floor(Math.log10(value)));
  return Math.floor(value * scale + 1e-9) / scale;
}

function drawn(parent, tag, attributes, text) {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return element;
}

// The edges of the cells around some positions, and a function that places any position.
function axisOf(positions, from, to) {
  const halves = positions.slice(1).map((position, at) => (position + positions[at]) / 2);
  const first = halves.length ? 2 * positions[0] - halves[0] : positions[0] - 1;
  const last = halves.length ? 2 * positions.at(-1) - halves.at(-1) : positions[0] + 1;
  const place = (position) => from + ((position - first) / (last - first)) * (to - from);
  return { edges: [first, ...halves, last].map(place), place };
}

const someOf = (positions, most) =>
  positions.filter((_, at) => at % Math.ceil(positions.length / most) === 0);

function drawGrid(parent, grid, stretch, furnished) {
  const { width, left, right, top, map, gap, profile, bottom } = DRAWING;
  const height = top + map + gap + profile + bottom;
  const picture = drawn(parent, "svg", {
    viewBox: `0 0 ${width} ${height}`,
    class: "heat-map",
    role: "img",
  });
  drawn(
    picture,
    "title",
    {},
    `The wall thickness of area ${grid.area_id}, and its critical profile`,
  );
  const along = axisOf(grid.axial, left, width - right);
  const measured = grid.walls.flat().filter((wall) => wall !== null);
  const range = [Math.min(...measured), Math.max(furnished, ...measured)];
  drawCells(picture, grid, along, axisOf(grid.around, top, top + map), range);
  drawProfile(picture, grid, along, stretch, range);
  const notes = [
    `Dark is thin: from ${shown(range[0])} to ${shown(range[1])}. The blue line is the critical profile, the thinnest reading at each axial position.`,
  ];
  if (stretch?.averaging_length_mm)
    notes.push(
      "The shaded stretch is its thinnest. The green line is that stretch's mean, and the dashed line is the wall that the pressure needs plus the future loss.",
    );
  if (grid.is_coarser) notes.push("Each cell shows the thinnest of several points.");
  add(parent, "p", notes.join(" "), "quiet");
}

function drawCells(picture, grid, along, across, [thinnest, thickest]) {
  grid.walls.forEach((line, row) =>
    line.forEach((wall, column) => {
      const x = along.edges[column];
      const y = across.edges[row];
      const width = along.edges[column + 1] - x;
      const height = across.edges[row + 1] - y;
      const lost = (thickest - wall) / (thickest - thinnest || 1);
      const fill = wall === null ? "#d5d9df" : `hsl(${48 - 48 * lost} 85% ${92 - 58 * lost}%)`;
      const cell = drawn(picture, "rect", { x, y, width, height, fill, class: "cell" });
      drawn(cell, "title", {}, wall === null ? "Not measured" : String(wall));
      if (width < 30 || height < 12) return;
      const ink = wall !== null && lost > 0.6 ? "#fff" : "#1c2430";
      drawn(
        picture,
        "text",
        { x: x + width / 2, y: y + height / 2 + 4, fill: ink, "text-anchor": "middle" },
        shown(wall),
      );
    }),
  );
  drawn(picture, "text", { x: 0, y: 12 }, `Around, ${data.labels.mm}`);
  for (const position of someOf(grid.around, 10)) {
    drawn(
      picture,
      "text",
      { x: DRAWING.left - 6, y: across.place(position) + 4, "text-anchor": "end" },
      shown(position),
    );
  }
}

function drawProfile(picture, grid, along, stretch, [, thickest]) {
  const { width, left, right, top, map, gap, profile } = DRAWING;
  const base = top + map + gap + profile;
  const needed = stretch?.t_min_mm ? stretch.t_min_mm + stretch.future_loss_mm : 0;
  const highest = Math.max(thickest, needed);
  const level = (wall) => base - (wall / highest) * profile;
  const across = (x1, x2, wall, style) =>
    drawn(picture, "line", { x1, x2, y1: level(wall), y2: level(wall), ...style });
  if (stretch?.averaging_length_mm) {
    const end = Math.min(stretch.stretch_start_mm + stretch.averaging_length_mm, grid.axial.at(-1));
    const from = along.place(stretch.stretch_start_mm);
    const to = along.place(end);
    drawn(picture, "rect", {
      x: from,
      y: base - profile,
      width: Math.max(to - from, 1),
      height: profile,
      fill: "#2f8a5b22",
    });
    across(from, to, stretch.assessed_thickness_mm + stretch.future_loss_mm, {
      stroke: GREEN,
      "stroke-width": 2,
    });
    across(left, width - right, needed, { stroke: LIMIT.stroke, "stroke-dasharray": "6 4" });
  }
  const thinnest = grid.axial.map((_, column) =>
    Math.min(...grid.walls.map((line) => line[column] ?? Infinity)),
  );
  const points = grid.axial.map(
    (position, column) => `${along.place(position)},${level(thinnest[column])}`,
  );
  drawn(picture, "polyline", {
    points: points.join(" "),
    fill: "none",
    stroke: BLUE,
    "stroke-width": 2,
    class: "profile",
  });
  across(left, width - right, 0, { stroke: "#1c2430" });
  drawn(picture, "text", { x: 0, y: base - profile - 10 }, `Wall, ${data.labels.mm}`);
  for (const wall of [0, highest / 2, highest])
    drawn(picture, "text", { x: left - 6, y: level(wall) + 4, "text-anchor": "end" }, shown(wall));
  for (const position of someOf(grid.axial, 12))
    drawn(
      picture,
      "text",
      { x: along.place(position), y: base + 14, "text-anchor": "middle" },
      shown(position),
    );
  drawn(
    picture,
    "text",
    { x: (left + width) / 2, y: base + 31, "text-anchor": "middle" },
    `Along the axis, ${data.labels.mm}`,
  );
}
