// Plays a run back on the map. Users' text enters the page through textContent only.
"use strict";

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("run").textContent);
const [map, slider] = [byId("map"), byId("slider")];
const MAX_LABELS = 30;
const PLAY_SECONDS = 25;
const ARROW = "M9 0L-6 5L-3 0L-6 -5Z";
const SQUARE = "M3 3H-3V-3H3Z";
const view = { x: 0, y: 0, metresPerPixel: 1 };

function add(parent, tag, attributes = {}) {
  const element = parent.appendChild(document.createElementNS(map.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

// SVG's y points down, so every y is negated.
const points = (line) => line.map(([x, y]) => `${x},${-y}`).join(" ");
const look = (body, role) =>
  body.colour ? { class: `${role} agent`, color: body.colour } : { class: `${role} obstacle` };
const colours = new Map(run.bodies.filter((b) => b.colour).map((b) => [b.id, b.colour]));
const labels = new Map(run.bodies.map((body) => [body.id, body.name ?? body.id]));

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

function drawBackground() {
  map.classList.toggle("bounded", run.keepIn !== null);
  if (run.keepIn) add(map, "polygon", { class: "keep-in", points: points(run.keepIn) });
  for (const zone of run.keepOut) add(map, "polygon", { class: "keep-out", points: points(zone) });
  for (const path of run.paths) add(map, "polyline", { class: "path", points: points(path) });
  run.bodies.forEach((body, index) => {
    for (const stroke of tracks[index].strokes) {
      add(map, "polyline", { ...look(body, "trail"), points: points(stroke) });
    }
  });
}

function drawDrift([east, north]) {
  const [label, arrow] = byId("drift").children;
  label.textContent = `drift ${+Math.hypot(east, north).toPrecision(2)} m/s`;
  arrow.style.rotate = `${-Math.atan2(north, east)}rad`;
  byId("drift").hidden = false;
}

function drawBody(layer, [index, x, y, heading, speed, radius], labelled) {
  const body = run.bodies[index];
  const group = add(layer, "g", { ...look(body, "body"), transform: `translate(${x} ${-y})` });
  const [east, north] = [x + run.origin[0], y + run.origin[1]].map((value) => value.toFixed(1));
  add(group, "title").textContent =
    `${body.id}${body.name ? ` (${body.name})` : ""}\n${east}, ${north} m; ${speed} m/s`;
  add(group, "circle", { r: radius });
  const marker = add(group, "g", { transform: `scale(${view.metresPerPixel})` });
  const turn = `rotate(${(-heading * 180) / Math.PI})`;
  add(marker, "path", { class: "hull", d: body.colour || speed ? ARROW : SQUARE, transform: turn });
  if (labelled) add(marker, "text", { x: 9, y: -8 }).textContent = labels.get(body.id);
}

function drawFrame() {
  const frame = run.frames[slider.value];
  byId("now")?.remove();
  const layer = add(map, "g", { id: "now" });
  for (const [agent, plan] of frame.plans) {
    add(layer, "polyline", { class: "plan", color: colours.get(agent), points: points(plan) });
  }
  const involved = new Set(frame.events.flatMap(([, , causes]) => causes));
  for (const row of [...frame.bodies].reverse()) {
    const body = run.bodies[row[0]];
    const few = (body.colour ? colours.size : frame.bodies.length) <= MAX_LABELS;
    drawBody(layer, row, few || (!body.colour && involved.has(body.id)));
  }
  byId("events").replaceChildren(...frame.events.map(describeEvent));
  const closest = frame.ratio === null ? "" : `, closest ${frame.ratio.toFixed(2)} × limit`;
  byId("clock").textContent = `${frame.time.toFixed(1)} s${closest}`;
  const share = (frame.time - firstTime) / (lastTime - firstTime || 1);
  for (const cursor of document.querySelectorAll(".chart i")) {
    cursor.style.left = `${100 * (run.axes[0] + run.axes[1] * share)}%`;
  }
}

function describeEvent([agent, status, causes]) {
  const item = document.createElement("li");
  const because = causes.map((cause) => labels.get(cause) ?? cause).join(", ");
  item.textContent = `${agent}: ${status}${because && `, because of ${because}`}`;
  item.style.color = colours.get(agent);
  return item;
}

function drawView() {
  const [width, height] = [map.clientWidth, map.clientHeight].map((p) => p * view.metresPerPixel);
  map.setAttribute("viewBox", `${view.x - width / 2} ${-view.y - height / 2} ${width} ${height}`);
  const decade = 10 ** Math.floor(Math.log10(width / 6));
  const bar = decade * [5, 2, 1].find((step) => step * decade <= width / 6);
  byId("scale").style.width = `${bar / view.metresPerPixel}px`;
  byId("scale").textContent = bar < 1000 ? `${+bar.toPrecision(1)} m` : `${bar / 1000} km`;
  drawFrame();
}

// Frames the vehicles with their circles, or everything if there are none.
function fit() {
  let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const [index, x, y, , , radius] of run.frames.flatMap((frame) => frame.bodies)) {
    if (colours.size && !run.bodies[index].colour) continue;
    [left, right] = [Math.min(left, x - 2 * radius), Math.max(right, x + 2 * radius)];
    [bottom, top] = [Math.min(bottom, y - 2 * radius), Math.max(top, y + 2 * radius)];
  }
  if (!(left < right)) [left, right, bottom, top] = [-1, 1, -1, 1];
  map.style.height = `${(map.clientWidth * (top - bottom)) / (right - left)}px`;
  const needed = Math.max((right - left) / map.clientWidth, (top - bottom) / map.clientHeight);
  [view.x, view.y, view.metresPerPixel] = [(left + right) / 2, (bottom + top) / 2, 1.1 * needed];
  drawView();
}

function seek(time) {
  const gaps = run.frames.map((frame) => Math.abs(frame.time - time));
  slider.value = gaps.indexOf(Math.min(...gaps));
  drawFrame();
}

let timer = null;
function togglePlay() {
  if (timer === null) {
    if (slider.value === slider.max) slider.value = 0;
    timer = setInterval(() => {
      slider.stepUp();
      drawFrame();
      if (slider.value === slider.max) togglePlay();
    }, Math.min((1000 * PLAY_SECONDS) / run.frames.length, 200));
  } else {
    clearInterval(timer);
    timer = null;
  }
  byId("play").textContent = timer === null ? "Play" : "Pause";
}

function zoom(event) {
  event.preventDefault();
  const box = map.getBoundingClientRect();
  const change = view.metresPerPixel * (Math.exp(event.deltaY / 600) - 1);
  view.x -= change * (event.clientX - box.left - box.width / 2);
  view.y += change * (event.clientY - box.top - box.height / 2);
  view.metresPerPixel += change;
  drawView();
}

function pan(event) {
  if (event.buttons !== 1) return;
  view.x -= event.movementX * view.metresPerPixel;
  view.y += event.movementY * view.metresPerPixel;
  drawView();
}

function listen() {
  slider.addEventListener("input", drawFrame);
  byId("play").addEventListener("click", togglePlay);
  byId("fit").addEventListener("click", fit);
  map.addEventListener("wheel", zoom, { passive: false });
  map.addEventListener("pointerdown", (event) => map.setPointerCapture(event.pointerId));
  map.addEventListener("pointermove", pan);
  window.addEventListener("resize", drawView);
  for (const button of document.querySelectorAll("[data-time]")) {
    button.addEventListener("click", () => {
      seek(Number(button.dataset.time));
      map.scrollIntoView({ block: "nearest" });
    });
  }
  for (const chart of document.querySelectorAll(".chart")) {
    chart.addEventListener("click", (event) => {
      const box = chart.getBoundingClientRect();
      const share = ((event.clientX - box.left) / box.width - run.axes[0]) / run.axes[1];
      seek(firstTime + share * (lastTime - firstTime));
    });
  }
}

const times = run.frames.map((frame) => frame.time);
const [firstTime, lastTime] = [Math.min(...times), Math.max(...times)];
if (run.frames.length) {
  // Open on the closest approach: it is what a reader looks for first.
  const ratios = run.frames.map((frame) => frame.ratio ?? Infinity);
  slider.max = run.frames.length - 1;
  slider.value = ratios.indexOf(Math.min(...ratios));
  drawBackground();
  if (run.drift) drawDrift(run.drift);
  listen();
  fit();
} else {
  byId("player").hidden = true;
}
