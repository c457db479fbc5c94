// Draws a network, and finds the node under the pointer. A site is an array of one node number.

const LETTERS = "abcdefghijkl"; // the neighbours' labels, as in the inspector's table
let edgeLayer = { key: null }; // a cached image of the edges, which are slow to draw

function drawEdges(context, nodes, edges, color, width) {
  Object.assign(context, { strokeStyle: color, lineWidth: width });
  for (const ends of edges) {
    context.beginPath();
    ends.forEach((end) => context.lineTo(nodes[end][0] * SIDE, nodes[end][1] * SIDE));
    context.stroke();
  }
}

function circle(context, [x, y, radius], margin = 0) {
  context.beginPath();
  context.arc(x * SIDE, y * SIDE, radius * SIDE + margin, 0, 2 * Math.PI);
}

function edgeLayerOf({ key, nodes, edges }) {
  if (edgeLayer.key !== key) {
    const canvas = Object.assign(document.createElement("canvas"), { width: SIDE, height: SIDE });
    const context = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff" });
    context.fillRect(0, 0, SIDE, SIDE);
    context.globalAlpha = Math.min(0.7, Math.max(0.05, 12 / Math.sqrt(edges.length)));
    drawEdges(context, nodes, edges, "#666", edges.length > 500 ? 1.5 : 3);
    edgeLayer = { key, canvas };
  }
  return edgeLayer.canvas;
}

function drawNodes(context, { drawing, cells, palette }) {
  context.canvas.width = context.canvas.height = SIDE;
  context.drawImage(edgeLayerOf(drawing), 0, 0);
  context.strokeStyle = "#0006"; // Without an outline, the palest colours would be invisible.
  bytes(cells).forEach((cell, number) => {
    circle(context, drawing.nodes[number]);
    context.fillStyle = palette[cell];
    context.fill();
    context.stroke();
  });
}

// Highlights the selected player's group, or the group of the member pointed at in the inspector.
function drawGroup(context, { drawing, groups, copied }, pointedAt) {
  const { nodes, edges, wrapped } = drawing;
  context.canvas.width = context.canvas.height = SIDE;
  if (!groups.length) return;
  const members = groups.map(([[number]]) => number);
  const organizer = members[pointedAt] ?? members[0];
  const touching = (list) => list.filter((ends) => ends.includes(organizer));
  const group = new Set([organizer, ...touching([...edges, ...wrapped]).flat()]);
  drawEdges(context, nodes, touching(edges), group.size > 100 ? "#0004" : "#000", group.size > 30 ? 1.5 : 4);
  for (const number of group) {
    circle(context, nodes[number]);
    context.globalCompositeOperation = "destination-out"; // This erases the edges inside the node.
    context.fill();
    context.globalCompositeOperation = "source-over";
    const memberWidth = group.size > 100 ? 1.5 : 4;
    Object.assign(context, { strokeStyle: "#000", lineWidth: number === organizer ? 7 : memberWidth });
    context.stroke();
  }
  Object.assign(context, { font: "bold 30px sans-serif", textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  Object.assign(context, { strokeStyle: "#fff", fillStyle: "#000", lineWidth: 7 });
  members.forEach((number, row) => {
    const isCopied = number === copied?.[0];
    if (row > LETTERS.length && !isCopied) return;
    const [x, y, radius] = nodes[number].map((length) => length * SIDE);
    const name = row ? LETTERS[row - 1] ?? "" : "me";
    // A small node has its label above it, or below it if the node is near the top.
    const outsideY = y > 60 ? y - (radius + 18) : y + (radius + 18);
    const text = [`${name}${isCopied ? " ✓" : ""}`, x, radius > 22 ? y : outsideY];
    context.strokeText(...text);
    context.fillText(...text);
  });
}

function nodeAt({ drawing }, x, y) {
  const gaps = drawing.nodes.map((node) => Math.hypot(node[0] - x, node[1] - y) - node[2]);
  const least = Math.min(...gaps);
  return least < 0.012 ? [gaps.indexOf(least)] : null;
}

const NETWORK = { drawCells: drawNodes, drawMarks: drawGroup, siteAt: nodeAt, number: (_, [number]) => number };
