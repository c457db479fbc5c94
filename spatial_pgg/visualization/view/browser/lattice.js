// Draws the lattice, and finds the site under the pointer.

const SIDE = 1200; // the canvas's width and height, in its own pixels

const bytes = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

// Draws one pixel for each site. The style sheet scales the canvas up.
function drawCells(context, { size, cells, palette }) {
  const colors = palette.map((hex) => [1, 3, 5].map((at) => parseInt(hex.substr(at, 2), 16)));
  const image = new ImageData(size, size);
  image.data.fill(255);
  bytes(cells).forEach((cell, site) => image.data.set(colors[cell], 4 * site));
  context.canvas.width = context.canvas.height = size;
  context.putImageData(image, 0, 0);
}

// Outlines a group by drawing each side of a member that faces a non-member. This also works for a
// group that wraps round the edge of the lattice.
function outline(context, size, group, color, width) {
  const cell = SIDE / size;
  const members = new Set(group.map(String));
  context.beginPath();
  for (const [row, column] of group) {
    for (const [down, right] of [[-1, 0], [1, 0], [0, -1], [0, 1]]) {
      const beyond = [(row + down + size) % size, (column + right + size) % size];
      if (members.has(String(beyond))) continue;
      context.moveTo((column + (right > 0)) * cell, (row + (down > 0)) * cell);
      context.lineTo((column + (right >= 0)) * cell, (row + (down >= 0)) * cell);
    }
  }
  Object.assign(context, { strokeStyle: color, lineWidth: width, lineCap: "square" });
  context.stroke();
}

// Draws a line for each link that a user's rule has added, and a cross for each that it has cut.
function drawChangedLinks(context, { added = [], cut = [] }, size) {
  const arm = 1 / (6 * size);
  const crosses = cut.flatMap(([x, y]) => [[x - arm, y - arm, x + arm, y + arm], [x - arm, y + arm, x + arm, y - arm]]);
  const width = Math.min(Math.max(SIDE / size / 16, 1), 5);
  context.beginPath();
  for (const [x0, y0, x1, y1] of [...added, ...crosses]) {
    context.moveTo(x0 * SIDE, y0 * SIDE);
    context.lineTo(x1 * SIDE, y1 * SIDE);
  }
  // A black line with a white edge shows on any colour.
  Object.assign(context, { strokeStyle: "#fff", lineWidth: width + 3 }).stroke();
  Object.assign(context, { strokeStyle: "#000", lineWidth: width }).stroke();
}

// Draws the grid lines, any changed links, the selected player's groups, and dots on that player
// and on the player whom it copied. `pointedAt` is the index of the group to outline in black.
function drawMarks(context, { size, drawing, groups, copied }, pointedAt) {
  const cell = SIDE / size;
  const width = Math.min(Math.max(cell / 9, 2), 8);
  context.canvas.width = context.canvas.height = SIDE;
  context.fillStyle = "#ffffff50";
  for (let line = 1; size <= 40 && line < size; line++) {
    context.fillRect(line * cell - 1, 0, 2, SIDE);
    context.fillRect(0, line * cell - 1, SIDE, 2);
  }
  drawChangedLinks(context, drawing, size);
  if (!groups.length) return;
  groups.forEach((group) => outline(context, size, group, "#fff", width));
  outline(context, size, groups[pointedAt] ?? groups[0], "#000", 1.6 * width);
  for (const [site, color, radius] of [[groups[0][0], "#000", 0.28], [copied, "#fff", 0.18]]) {
    if (!site) continue;
    context.beginPath();
    context.arc((site[1] + 0.5) * cell, (site[0] + 0.5) * cell, radius * cell, 0, 2 * Math.PI);
    context.fillStyle = color;
    context.fill();
  }
}

const LATTICE = {
  drawCells,
  drawMarks,
  siteAt: ({ size }, x, y) => [Math.floor(y * size), Math.floor(x * size)],
  number: ({ size }, [row, column]) => row * size + column,
};
