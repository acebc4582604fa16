// The controls that move the map of map.js through time and space.

const slider = byId("slider");
const PLAY_SECONDS = 25;
const ZOOM_STEP = 1.6;
const MAX_EVENTS = 3; // also the most causes per event; few, because the list covers the map
const times = run.frames.map((frame) => frame.time);
const [firstTime, lastTime] = [Math.min(...times), Math.max(...times)];
const notBodies = new Map(Object.entries(run.causes));
let shown = closest.frame;

function drawFrame() {
  const frame = run.frames[shown];
  drawBodies(shown);
  const doubts = frame.doubts.map((index) => item(`fault: ${run.doubts[index]}`, "doubt"));
  const events = frame.events.slice(0, MAX_EVENTS).map(describeEvent);
  const more = frame.events.length - events.length;
  byId("events").replaceChildren(...doubts, ...events, ...(more ? [item(`${more} more`)] : []));
  const nearest = frame.ratio === null ? "" : `, gap ${frame.ratio.toFixed(2)} × limit`;
  const utc = frame.unix ? `, ${new Date(1000 * frame.unix).toISOString().slice(11, 19)} UTC` : "";
  byId("clock").textContent = `${frame.time.toFixed(1)} s${utc}${nearest}`;
  const share = (frame.time - firstTime) / (lastTime - firstTime || 1);
  for (const cursor of document.querySelectorAll(".chart i")) {
    cursor.style.left = `${100 * (run.axes[0] + run.axes[1] * share)}%`;
  }
}

const item = (textContent, className = "") =>
  Object.assign(document.createElement("li"), { textContent, className });

function describeEvent([agent, status, causes]) {
  const names = causes.map((id) => labels.get(id) ?? notBodies.get(id) ?? id);
  const because = names.slice(0, MAX_EVENTS).join(", ") + (names.length > MAX_EVENTS ? ", …" : "");
  const line = item(`${agent}: ${status}${because && `, because of ${because}`}`);
  line.style.color = colours.get(agent);
  return line;
}

function setView(changes = {}) {
  Object.assign(view, changes);
  drawScale();
  drawFrame();
}

// Shows a frame, and zooms in on the given bodies unless they are already clearly visible.
function show(number, ids = []) {
  shown = number;
  slider.value = ((times[shown] - firstTime) / (lastTime - firstTime || 1)) * slider.max;
  const rows = rowsOf(run.frames[shown], ids);
  if (shows(view, rows)) drawFrame();
  else setView(closeUp(rows));
}

const seek = (share) => show(frameAt(firstTime + share * (lastTime - firstTime)));

let timer = null;
function togglePlay() {
  if (timer === null) {
    if (shown === times.length - 1) show(0);
    timer = setInterval(() => {
      show(Math.min(shown + 1, times.length - 1));
      if (shown === times.length - 1) togglePlay();
    }, Math.min((1000 * PLAY_SECONDS) / times.length, 200));
  } else {
    clearInterval(timer);
    timer = null;
  }
  byId("play").textContent = timer === null ? "Play" : "Pause";
}

// Zooms about a point that is given in pixels from the middle of the map.
function zoom(factor, right = 0, down = 0) {
  const change = view.metresPerPixel * (factor - 1);
  const metresPerPixel = view.metresPerPixel + change;
  setView({ x: view.x - change * right, y: view.y + change * down, metresPerPixel });
}

function onWheel(event) {
  event.preventDefault();
  const { left, top, width, height } = map.getBoundingClientRect();
  const [right, down] = [event.clientX - left - width / 2, event.clientY - top - height / 2];
  zoom(Math.exp(event.deltaY / 600), right, down);
}

let grip = null;
function onDrag(event) {
  if (grip && event.buttons === 1) {
    const [right, down] = [event.clientX - grip.clientX, event.clientY - grip.clientY];
    setView({ x: view.x - right * view.metresPerPixel, y: view.y + down * view.metresPerPixel });
  }
  grip = event;
}

// Calls back with the share of an element's width at which it was clicked.
function onClickAcross(selector, callback) {
  for (const element of document.querySelectorAll(selector)) {
    element.addEventListener("click", (event) => {
      const box = element.getBoundingClientRect();
      callback((event.clientX - box.left) / box.width);
    });
  }
}

function listen() {
  const buttons = {
    play: togglePlay,
    fit: () => setView(wholeRun()),
    closest: () => {
      show(closest.frame);
      setView(closeUp(rowsOf(run.frames[shown], closest.ids)));
    },
    "zoom-in": () => zoom(1 / ZOOM_STEP),
    "zoom-out": () => zoom(ZOOM_STEP),
  };
  for (const [id, action] of Object.entries(buttons)) byId(id).addEventListener("click", action);
  slider.addEventListener("input", () => {
    shown = frameAt(firstTime + (slider.value / slider.max) * (lastTime - firstTime));
    drawFrame();
  });
  map.addEventListener("wheel", onWheel, { passive: false });
  map.addEventListener("pointerdown", (event) => map.setPointerCapture((grip = event).pointerId));
  map.addEventListener("pointermove", onDrag);
  // A narrower window keeps in view what the wider one showed.
  let width = map.clientWidth;
  window.addEventListener("resize", () => {
    zoom(Math.max(width / map.clientWidth, 1));
    width = map.clientWidth;
  });
  for (const button of document.querySelectorAll("[data-time]")) {
    button.addEventListener("click", () => {
      show(frameAt(Number(button.dataset.time)), JSON.parse(button.dataset.bodies));
      map.scrollIntoView({ block: "nearest" });
    });
  }
  onClickAcross(".lane", seek);
  onClickAcross(".chart", (share) => seek((share - run.axes[0]) / run.axes[1]));
}

if (run.frames.length) {
  slider.max = times.length - 1;
  byId("closest").hidden = !closest.ids.length;
  drawBackground();
  listen();
  setView(wholeRun());
  show(closest.frame, closest.ids);
} else {
  byId("player").hidden = true;
}
