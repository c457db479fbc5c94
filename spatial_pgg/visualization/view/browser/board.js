// Draws the board, which shows the lattice or network, and handles clicks and painting on it. A
// picture is the data from state/picture.py, and `picture()` returns the latest one.

// Returns the functions that draw a picture and find its sites. Only a lattice has a size.
const geometry = ({ size }) => (size ? LATTICE : NETWORK);
// A network's layout (`drawing`) and its colours (`cells`) arrive separately, so they may briefly
// not match.
const isComplete = ({ size, cells, drawing }) => cells && (size || drawing.nodes?.length === cells.byteLength);

// Returns one entry of the legend: a swatch for one colour or a scale for many, and then the text.
function legendEntry([colors, text]) {
  const entry = document.createElement("span");
  if (colors.length) {
    const swatch = entry.appendChild(document.createElement("i"));
    swatch.style.background = `linear-gradient(90deg, ${[colors[0], ...colors]})`;
    swatch.classList.toggle("pgg-shades", colors.length > 1);
  }
  entry.append(text);
  return entry;
}

// Returns a function that draws the latest picture and its caption.
function makeBoardDrawer(root, picture, isScrubbing, signal) {
  const part = (selector) => root.querySelector(selector);
  let pointedAt = null;
  let marked = null;
  let markedOn = null;

  // Draws the selected player's groups and other marks, unless the canvas already shows them.
  function mark() {
    const shown = picture();
    const canvas = part(".pgg-marks");
    const wanted = JSON.stringify([shown.size, shown.drawing?.key, shown.groups, shown.copied, pointedAt]);
    if (!canvas || !isComplete(shown) || (wanted === marked && canvas === markedOn)) return;
    geometry(shown).drawMarks(canvas.getContext("2d"), shown, pointedAt);
    marked = wanted;
    markedOn = canvas;
  }

  root.addEventListener("pointerover", (event) => {
    pointedAt = event.target.closest?.("[data-group]")?.dataset.group ?? null;
    mark();
  }, { signal });

  return () => {
    const shown = picture();
    if (!isComplete(shown) || !part(".pgg-cells")) return;
    geometry(shown).drawCells(part(".pgg-cells").getContext("2d"), shown);
    part(".pgg-square").classList.toggle("pgg-network", !shown.size);
    mark();
    part(".pgg-status").textContent = shown.status;
    // A screen reader speaks each rewrite of the announcement, so an unchanged one is left alone.
    const announcement = part(".pgg-announcement");
    if (announcement.dataset.text !== shown.announcement) {
      announcement.dataset.text = shown.announcement;
      setText(announcement, shown.announcement);
    }
    part(".pgg-caption .pgg-legend").replaceChildren(...shown.legend.map(legendEntry));
    part(".pgg-square").classList.toggle("pgg-painting", Boolean(shown.strategies));
    if (!isScrubbing()) Object.assign(part(".pgg-history"), { max: shown.frames - 1, value: shown.cursor });
  };
}

// Draws a legend below the y coordinate `top`, and returns the y coordinate of its bottom edge.
function drawLegend(context, legend, top) {
  const line = 50;
  let [x, y] = [10, top + line / 2];
  Object.assign(context, { font: "30px sans-serif", textBaseline: "middle" });
  for (const [colors, text] of legend) {
    const stripe = colors.length > 1 ? 3 : 30;
    const length = colors.length * stripe + 8 + context.measureText(text).width;
    if (x + length > SIDE) [x, y] = [10, y + line];
    colors.forEach((color, at) => Object.assign(context, { fillStyle: color }).fillRect(x + at * stripe, y - 15, stripe, 30));
    Object.assign(context, { fillStyle: "#000" }).fillText(text, x + colors.length * stripe + 8, y);
    x += length + 16;
  }
  return y + line / 2;
}

// Passes the board to `onBlob` as a PNG. It gets a legend unless it shows the paper's two strategies.
function boardAsPng(root, { view, has_kinds, legend }, onBlob) {
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("2d");
  const entries = view === "strategy" && !has_kinds ? [] : legend;
  Object.assign(canvas, { width: SIDE, height: entries.length ? drawLegend(context, entries, SIDE) : SIDE });
  Object.assign(context, { imageSmoothingEnabled: false, fillStyle: "#fff" }).fillRect(0, 0, SIDE, canvas.height);
  root.querySelectorAll(".pgg-square canvas").forEach((layer) => context.drawImage(layer, 0, 0, SIDE, SIDE));
  drawLegend(context, entries, SIDE);
  canvas.toBlob(onBlob);
}

// Returns the opposite of the strategy at a site. A picture has `strategies` only in Paint mode.
// In a game the server ignores this value, and paints the kind that the visitor has chosen.
function flippedStrategy(shown, site) {
  return 1 - bytes(shown.strategies)[geometry(shown).number(shown, site)];
}

function listenToPointer(root, picture, send, signal) {
  let stroke = null;
  // Returns the pointer's position as fractions of the board's width and height.
  function placeOf({ clientX, clientY }) {
    const box = root.querySelector(".pgg-square").getBoundingClientRect();
    return [(clientX - box.left) / box.width, (clientY - box.top) / box.height];
  }
  const siteAt = (place) => geometry(picture()).siteAt(picture(), ...place);

  // A fast drag skips sites, so this paints the whole line from the pointer's previous position.
  function paintTo(place) {
    const from = stroke.place;
    const length = Math.ceil(400 * Math.hypot(place[0] - from[0], place[1] - from[1]));
    const sites = [];
    for (let at = 0; at <= length; at++) {
      const site = siteAt(place.map((end, axis) => from[axis] + ((end - from[axis]) * at) / (length || 1)));
      if (site && String(site) !== stroke.last) sites.push(site);
      stroke.last = String(site);
    }
    stroke.place = place;
    if (!sites.length) return;
    const isNew = stroke.strategy === undefined;
    stroke.strategy ??= flippedStrategy(picture(), sites[0]);
    send({ action: "stroke", sites, strategy: stroke.strategy, is_new: isNew });
  }
  root.addEventListener("pointerdown", (event) => {
    const square = event.target.closest(".pgg-square");
    if (!square || !picture().strategies) return;
    stroke = { place: placeOf(event) };
    square.setPointerCapture(event.pointerId);
    paintTo(stroke.place);
  }, { signal });
  root.addEventListener("pointermove", (event) => stroke && paintTo(placeOf(event)), { signal });
  root.addEventListener("lostpointercapture", () => (stroke = null), { signal });
  // Selecting waits for a click, because a pointerdown may be a finger that is starting to scroll.
  root.addEventListener("click", (event) => {
    if (event.target.closest(".pgg-square") && !picture().strategies) {
      send({ action: "select", value: siteAt(placeOf(event)) });
    }
  }, { signal });
}
