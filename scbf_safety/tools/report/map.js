// Draws one frame of a run, and decides what part of the world is in view.
// Users' text enters the page through textContent only.
"use strict";

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("run").textContent);
const map = byId("map");
const MAX_LABELS = 30;
const BORDER = 36; // pixels around what is framed, for hulls and labels
const LEAST_CIRCLE = 18; // pixels of radius; an encounter that is drawn smaller cannot be judged
const CLOSE_UP = 4; // safety radii that a close-up shows around each body
const LABEL_HEIGHT = 13; // pixels
const RING = "M12 0A12 12 0 0 0 -12 0A12 12 0 0 0 12 0";
const ARROW = "M9 0L-6 5L-3 0L-6 -5Z";
const SQUARE = "M3 3H-3V-3H3Z";
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "12px system-ui, sans-serif"; // that of the labels
const view = { x: 0, y: 0, metresPerPixel: 1 };

function add(parent, tag, attributes = {}) {
  const element = parent.appendChild(document.createElementNS(map.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

// SVG's y points down, so every y is negated.
const points = (line) => line.map(([x, y]) => `${x},${-y}`).join(" ");
const degrees = (heading) => (-heading * 180) / Math.PI;
const look = (body, role) =>
  body.colour ? { class: `${role} agent`, color: body.colour } : { class: `${role} obstacle` };
const colours = new Map(run.bodies.filter((b) => b.colour).map((b) => [b.id, b.colour]));
const labels = new Map(run.bodies.map((body) => [body.id, body.name ?? body.id]));
const rowsOf = (frame, ids) => frame.bodies.filter(([index]) => ids.includes(run.bodies[index].id));

function frameAt(time) {
  const gaps = run.frames.map((frame) => Math.abs(frame.time - time));
  return gaps.indexOf(Math.min(...gaps));
}

// The frame to show first (the closest pass, or a zone violation), and the bodies involved.
function findClosest() {
  const { closest, nearestToShore: shore } = run;
  if (shore && !(closest && (shore.kept || closest.ratio < 1))) {
    return { frame: frameAt(shore.time), ids: [shore.agent] };
  }
  if (!closest) return { frame: 0, ids: [] };
  const ids = [closest.agent, closest.other];
  const gaps = run.frames.map((frame) =>
    rowsOf(frame, ids).length < 2 ? Infinity : Math.abs(frame.time - closest.time));
  return { frame: gaps.indexOf(Math.min(...gaps)), ids };
}
const closest = findClosest();

// A track is a list of strokes: it breaks where its body was absent.
const tracks = run.bodies.map(() => ({ strokes: [], seen: -2 }));
run.frames.forEach((frame, k) => {
  for (const [index, x, y] of frame.bodies) {
    const track = tracks[index];
    if (track.seen < k - 1) track.strokes.push([]);
    track.strokes.at(-1).push([x, y]);
    track.seen = k;
  }
});

// The zones lie beneath all else, and are drawn again only when they change.
const land = { layer: add(map, "g"), drawn: null };
function drawZones(number) {
  if (land.drawn === number) return;
  const [[keepIn, keepOut], { layer }] = [run.zones[(land.drawn = number)], land];
  layer.replaceChildren();
  map.classList.toggle("bounded", keepIn !== null);
  if (keepIn) add(layer, "polygon", { class: "keep-in", points: points(keepIn) });
  for (const zone of keepOut) add(layer, "polygon", { class: "keep-out", points: points(zone) });
}

function drawBackground() {
  for (const path of run.paths) add(map, "polyline", { class: "path", points: points(path) });
  run.bodies.forEach((body, index) => {
    for (const stroke of tracks[index].strokes) {
      add(map, "polyline", { ...look(body, "trail"), points: points(stroke) });
    }
  });
  if (run.drift) drawDrift(run.drift);
}

function drawDrift([east, north]) {
  const [label, arrow] = byId("drift").children;
  label.textContent = `drift ${+Math.hypot(east, north).toPrecision(2)} m/s`;
  arrow.style.rotate = `${-Math.atan2(north, east)}rad`;
  byId("drift").hidden = false;
}

// The first corner of a body at which its label is on the map and covers no other, in pixels from
// the body. `taken` holds the boxes of the labels so far.
function placeLabel([index, x, y], taken) {
  const width = ruler.measureText(labels.get(run.bodies[index].id)).width;
  const [right, down] = [x - view.x, view.y - y].map((metres) => metres / view.metresPerPixel);
  for (const [side, drop] of [[1, -8], [-1, -8], [1, 18], [-1, 18]]) {
    const box = { x: right + side * (9 + width / 2), y: down + drop, width };
    const covers = (other) =>
      Math.abs(box.x - other.x) < (width + other.width) / 2 &&
      Math.abs(box.y - other.y) < LABEL_HEIGHT;
    if (Math.abs(box.x) + width / 2 > map.clientWidth / 2 || taken.some(covers)) continue;
    taken.push(box);
    return { x: 9 * side, y: drop, "text-anchor": side > 0 ? "start" : "end" };
  }
  return null;
}

function drawBody(layer, [index, x, y, heading, speed, radius], label, doubted) {
  const body = run.bodies[index];
  const group = add(layer, "g", { ...look(body, "body"), transform: `translate(${x} ${-y})` });
  const [east, north] = [x + run.origin[0], y + run.origin[1]].map((value) => value.toFixed(1));
  add(group, "title").textContent =
    `${body.id}${body.name ? ` (${body.name})` : ""}\n${east}, ${north} m; ${speed} m/s`;
  add(group, "circle", { r: radius });
  const marker = add(group, "g", { transform: `scale(${view.metresPerPixel})` });
  const turn = `rotate(${degrees(heading)})`;
  add(marker, "path", { class: "hull", d: body.colour || speed ? ARROW : SQUARE, transform: turn });
  if (doubted) add(marker, "path", { class: "ring", d: RING });
  if (label) add(marker, "text", label).textContent = labels.get(body.id);
}

// Where each row's label goes. Involved bodies are placed first; the rest may get no label.
function placeLabels(frame, pair) {
  const involved = new Set(frame.events.flatMap(([agent, , causes]) => [agent, ...causes]));
  const rank = ([index]) => {
    const { id, colour } = run.bodies[index];
    return pair.includes(id) ? 0 : involved.has(id) ? 1 : colour ? 2 : 3;
  };
  const [places, taken] = [new Map(), []];
  for (const row of [...frame.bodies].sort((a, b) => rank(a) - rank(b))) {
    if (taken.length === MAX_LABELS) break;
    const fallback = rank(row) === 0 ? { y: -8, "text-anchor": "middle" } : null;
    places.set(row, placeLabel(row, taken) ?? fallback);
  }
  return places;
}

function drawPrediction(layer, [path, spread]) {
  for (const [x, y, along, across, heading] of spread) {
    const transform = `translate(${x} ${-y}) rotate(${degrees(heading)})`;
    add(layer, "ellipse", { class: "spread", rx: along, ry: across, transform });
  }
  add(layer, "polyline", { class: "prediction", points: points(path) });
}

function drawBodies(number) {
  const frame = run.frames[number];
  drawZones(frame.zones);
  byId("now")?.remove();
  const layer = add(map, "g", { id: "now" });
  for (const prediction of frame.predictions) drawPrediction(layer, prediction);
  for (const [agent, plan] of frame.plans) {
    add(layer, "polyline", { class: "plan", color: colours.get(agent), points: points(plan) });
  }
  const pair = number === closest.frame ? closest.ids : [];
  if (pair.length === 2) {
    const ends = rowsOf(frame, pair).map(([, x, y]) => [x, y]);
    add(layer, "polyline", { class: "gap", points: points(ends) });
  }
  const places = placeLabels(frame, pair);
  const doubts = run.doubted.filter(([start, end]) => start <= frame.time && frame.time <= end);
  const doubted = new Set(doubts.map(([, , id]) => id));
  for (const row of [...frame.bodies].reverse()) {
    drawBody(layer, row, places.get(row), doubted.has(run.bodies[row[0]].id));
  }
}

function drawScale() {
  const [width, height] = [map.clientWidth, map.clientHeight].map((p) => p * view.metresPerPixel);
  map.setAttribute("viewBox", `${view.x - width / 2} ${-view.y - height / 2} ${width} ${height}`);
  const decade = 10 ** Math.floor(Math.log10(width / 4));
  const bar = decade * [5, 2, 1].find((step) => step * decade <= width / 4);
  byId("scale").style.width = `${bar / view.metresPerPixel}px`;
  byId("scale").textContent = bar < 1000 ? `${+bar.toPrecision(1)} m` : `${bar / 1000} km`;
}

// The view that contains these bodies, with a margin of `radii` safety radii around each.
function framing(rows, radii) {
  let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const [, x, y, , , radius] of rows) {
    [left, right] = [Math.min(left, x - radii * radius), Math.max(right, x + radii * radius)];
    [bottom, top] = [Math.min(bottom, y - radii * radius), Math.max(top, y + radii * radius)];
  }
  if (!(left < right)) [left, right, bottom, top] = [-1, 1, -1, 1];
  const [width, height] = [map.clientWidth, map.clientHeight].map((p) => p - 2 * BORDER);
  const metresPerPixel = Math.max((right - left) / width, (top - bottom) / height);
  return { x: (left + right) / 2, y: (bottom + top) / 2, metresPerPixel };
}

// A view of the vehicles' whole tracks and the closest pass, or of all bodies if none is a vehicle.
function wholeRun() {
  const rows = run.frames.flatMap((frame) => frame.bodies);
  const own = rows.filter(([index]) => !colours.size || run.bodies[index].colour);
  return framing([...own, ...rowsOf(run.frames[closest.frame], closest.ids)], 1);
}

const closeUp = (rows) => framing(rows, CLOSE_UP);

// Whether these rows are all in a view, and large enough to see.
function shows({ x, y, metresPerPixel }, rows) {
  const [width, height] = [map.clientWidth, map.clientHeight].map((p) => (p * metresPerPixel) / 2);
  const inside = ([, east, north]) => Math.abs(east - x) < width && Math.abs(north - y) < height;
  const large = (row) => row[5] >= LEAST_CIRCLE * metresPerPixel;
  return rows.every(inside) && (!rows.length || rows.some(large));
}
