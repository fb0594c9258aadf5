"use strict";

const STATE_INTERVAL = 80, RETRY_INTERVAL = 1000; // milliseconds
const CHART = { left: 52, right: 292, top: 8, bottom: 88 };

const byId = (id) => document.getElementById(id);
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const phase = () => document.body.dataset.phase;

// Screen readers announce every change, so only real ones are made.
function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function setList(id, texts) {
  const items = texts.map((text) => Object.assign(document.createElement("li"), { textContent: text }));
  if (byId(id).textContent !== texts.join("")) byId(id).replaceChildren(...items);
}

function shape(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

// The words follow the display, so that "left" is where the user sees left.
function asDisplayed(words) {
  if (!byId("mirror").checked) return words;
  return words.replace(/\b(left|right)\b/g, (side) => (side === "left" ? "right" : "left"));
}

// On a logarithmic scale, since the first photos lower the error a hundredfold.
function drawChart(errors) {
  if (!errors.length) return byId("chart").replaceChildren();
  const logs = errors.map(([, error]) => Math.log10(error));
  const low = Math.floor(Math.min(...logs)), high = Math.max(Math.ceil(Math.max(...logs)), low + 1);
  const first = errors[0][0], last = Math.max(errors.at(-1)[0], first + 9);
  const x = (photos) => CHART.left + ((CHART.right - CHART.left) * (photos - first)) / (last - first);
  const y = (log) => CHART.bottom - ((CHART.bottom - CHART.top) * (log - low)) / (high - low);
  const points = errors.map(([photos], index) => [x(photos), y(logs[index])]);
  const parts = [];
  for (let log = low; log <= high; log++) {
    parts.push(shape("path", { class: "grid", d: `M${CHART.left},${y(log)}H${CHART.right}` }));
    const label = `${(10 ** log).toFixed(Math.max(0, -log))} px`;
    parts.push(shape("text", { x: CHART.left - 5, y: y(log) + 4, "text-anchor": "end" }, label));
  }
  byId("chart").replaceChildren(
    ...parts,
    shape("text", { x: CHART.left, y: CHART.bottom + 17 }, first),
    shape("text", { x: CHART.right, y: CHART.bottom + 17, "text-anchor": "end" }, `${last} photos`),
    shape("polyline", { class: "curve", points: points.join(" ") }),
    ...points.map(([cx, cy]) => shape("circle", { cx, cy, r: 3 })),
  );
}

let drawnProgress = "";

function drawProgress({ size: [width, height], taken, outline, errors }) {
  const progress = JSON.stringify([width, height, taken, outline, errors]);
  if (progress === drawnProgress) return;
  drawnProgress = progress;
  document.documentElement.style.setProperty("--aspect", width / height);
  // The centre of the top-left pixel is (0, 0).
  byId("overlay").setAttribute("viewBox", `-0.5 -0.5 ${width} ${height}`);
  byId("taken").replaceChildren(...taken.map((hull) => shape("polygon", { points: hull.join(" ") })));
  const lines = outline.filter((line) => line.length).map((line) => `M${line.join("L")}`).join("");
  for (const id of ["outline", "outline-shadow"]) byId(id).setAttribute("d", lines);
  drawChart(errors);
}

function show(state) {
  document.body.dataset.phase = state.phase;
  drawProgress(state);
  byId("corners").setAttribute("d", state.corners.map((corner) => `M${corner}h0`).join(""));
  byId("view").classList.toggle("mirrored", byId("mirror").checked);
  byId("view").classList.toggle("stale", Boolean(state.trouble));
  setText("status", asDisplayed([state.status, state.nudge].filter(Boolean).join(" · ")));
  setText("hint", asDisplayed(state.hint));
  setText("trouble", state.trouble);
  setText("refusal", state.refusal);
  setText("photos", String(state.photos));
  setText("covered", state.covered === null ? "–" : `${Math.round(100 * state.covered)}%`);
  setText("error", state.error === null ? "–" : `${state.error} px`);
  setText("source", `${state.source}, ${state.size.join("x")}`);
  setList("notices", state.notices);
  byId("undo").disabled = !state.photos;
  byId("finish").disabled = !state.can_finish;
  for (const id of ["hint", "finish"]) byId(id).classList.toggle("enough", state.enough);
  if (state.result) {
    byId("result").className = `done ${state.result.verdict}`;
    setText("verdict", `Verdict: ${state.result.verdict}`);
    setText("accuracy", state.result.accuracy ?? "");
    setList("findings", state.result.findings);
  }
}

async function request(address, options) {
  const response = await fetch(address, options);
  if (!response.ok) throw new Error(response.statusText);
  return response;
}

async function followState() {
  for (;;) {
    try {
      show(await (await request("state")).json());
      await pause(STATE_INTERVAL);
    } catch {
      // It may be a tunnel that comes back, so keep asking.
      document.body.dataset.phase = "ended";
      byId("view").classList.add("stale");
      setText("trouble", "");
      await pause(RETRY_INTERVAL);
    }
  }
}

async function followFrames() {
  const canvas = byId("picture"), context = canvas.getContext("2d", { alpha: false });
  for (let number = -1; ; ) {
    try {
      const undistorted = phase() === "done" && byId("undistorted").checked ? "&undistorted" : "";
      const response = await request(`frame?after=${number}${undistorted}`);
      if (response.status === 204) continue;
      number = response.headers.get("Frame-Number");
      const image = await createImageBitmap(await response.blob());
      if (canvas.width !== image.width || canvas.height !== image.height) {
        Object.assign(canvas, { width: image.width, height: image.height });
      }
      context.drawImage(image, 0, 0);
      image.close();
      // This waits until the tab is shown again.
      if (document.hidden) await new Promise(requestAnimationFrame);
    } catch {
      await pause(RETRY_INTERVAL);
    }
  }
}

for (const button of document.querySelectorAll("button")) {
  button.addEventListener("click", (event) => {
    // Or the space bar would press this button again, instead of taking a photo.
    if (event.detail) button.blur();
    request(button.id, { method: "POST" }).catch(() => setText("refusal", "lenswright does not answer."));
  });
}
byId("mirror").addEventListener("click", (event) => event.detail && event.target.blur());

document.addEventListener("keydown", (event) => {
  const control = [...document.querySelectorAll("[data-key]")].find((c) => c.dataset.key === event.key.toLowerCase());
  const belongsToFocus = event.key === " " && event.target !== document.body;
  if (!control?.offsetParent || belongsToFocus || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  if (!event.repeat) control.click();
});

followState();
followFrames();
