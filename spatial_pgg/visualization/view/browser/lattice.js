// The lattice: drawing it, and pointing at it.
const SIDE = 1200; // of the canvas, in its own pixels

const bytes = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

function drawCells(context, { size, cells, palette }) {
  const colors = palette.map((hex) => [1, 3, 5].map((at) => parseInt(hex.substr(at, 2), 16)));
  const image = new ImageData(size, size);
  image.data.fill(255);
  bytes(cells).forEach((cell, site) => image.data.set(colors[cell], 4 * site));
  context.canvas.width = context.canvas.height = size;
  context.putImageData(image, 0, 0);
}

// Draws each side of a member that faces a non-member, and so follows a group across the edge.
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

function drawMarks(context, { size, groups, copied }, pointedAt) {
  const cell = SIDE / size;
  const width = Math.min(Math.max(cell / 9, 2), 8);
  context.canvas.width = context.canvas.height = SIDE;
  context.fillStyle = "#ffffff50";
  for (let line = 1; size <= 40 && line < size; line++) {
    context.fillRect(line * cell - 1, 0, 2, SIDE);
    context.fillRect(0, line * cell - 1, SIDE, 2);
  }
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

function legendEntry([color, text]) {
  const entry = document.createElement("span");
  entry.append(document.createElement("i"), text);
  entry.firstChild.style.background = color;
  return entry;
}

// Returns the function that draws the latest picture.
function latticeDrawer(root, picture, isScrubbing, signal) {
  const part = (selector) => root.querySelector(selector);
  let [pointedAt, marked, markedOn] = [null, null, null];

  function mark() {
    const [shown, canvas] = [picture(), part(".pgg-marks")];
    const wanted = JSON.stringify([shown.size, shown.groups, shown.copied, pointedAt]);
    if (!canvas || !shown.cells || (wanted === marked && canvas === markedOn)) return;
    drawMarks(canvas.getContext("2d"), shown, pointedAt);
    [marked, markedOn] = [wanted, canvas];
  }

  root.addEventListener("pointerover", (event) => {
    pointedAt = event.target.closest?.("[data-group]")?.dataset.group ?? null;
    mark();
  }, { signal });

  return () => {
    const shown = picture();
    if (!shown.cells || !part(".pgg-cells")) return;
    drawCells(part(".pgg-cells").getContext("2d"), shown);
    mark();
    part(".pgg-status").textContent = shown.status;
    if (part(".pgg-announcement").textContent !== shown.announcement) {
      part(".pgg-announcement").textContent = shown.announcement;
    }
    part(".pgg-caption .pgg-legend").replaceChildren(...shown.legend.map(legendEntry));
    part(".pgg-square").classList.toggle("pgg-painting", Boolean(shown.strategies));
    if (!isScrubbing()) Object.assign(part(".pgg-history"), { max: shown.frames - 1, value: shown.cursor });
  };
}

function latticeAsPng(root, onBlob) {
  const canvas = Object.assign(document.createElement("canvas"), { width: SIDE, height: SIDE });
  const context = Object.assign(canvas.getContext("2d"), { imageSmoothingEnabled: false });
  root.querySelectorAll(".pgg-square canvas").forEach((layer) => context.drawImage(layer, 0, 0, SIDE, SIDE));
  canvas.toBlob(onBlob);
}

function flipped({ size, strategies }, [row, column]) {
  return 1 - bytes(strategies)[row * size + column];
}

function listenToPointer(root, picture, send, signal) {
  let stroke = null;
  function siteAt({ clientX, clientY }) {
    const box = root.querySelector(".pgg-square").getBoundingClientRect();
    const along = (at, length) => Math.floor((at / length) * picture().size);
    return [along(clientY - box.top, box.height), along(clientX - box.left, box.width)];
  }
  root.addEventListener("pointerdown", (event) => {
    const square = event.target.closest(".pgg-square");
    if (!square || !picture().strategies) return;
    stroke = { last: siteAt(event), strategy: flipped(picture(), siteAt(event)) };
    square.setPointerCapture(event.pointerId);
    send({ action: "stroke", sites: [stroke.last], strategy: stroke.strategy, is_new: true });
  }, { signal });
  root.addEventListener("pointermove", (event) => {
    if (!stroke) return;
    // A fast drag skips sites; fill in the line between.
    const [from, to] = [stroke.last, siteAt(event)];
    const length = Math.max(...to.map((end, axis) => Math.abs(end - from[axis])));
    const sites = Array.from({ length }, (_, at) =>
      to.map((end, axis) => Math.round(from[axis] + ((end - from[axis]) * (at + 1)) / length)));
    stroke.last = to;
    if (length) send({ action: "stroke", sites, strategy: stroke.strategy, is_new: false });
  }, { signal });
  root.addEventListener("lostpointercapture", () => (stroke = null), { signal });
  // A click and not a touch, which may be the beginning of a scroll.
  root.addEventListener("click", (event) => {
    if (event.target.closest(".pgg-square") && !picture().strategies) {
      send({ action: "select", value: siteAt(event) });
    }
  }, { signal });
}
