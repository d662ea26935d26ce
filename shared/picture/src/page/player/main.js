// Sets the page up, and ties its controls and keys to the panes and the clock.

import { Pane } from "./pane.js";
import { clockText, Timeline } from "./timeline.js";
import { part, unpack } from "./unpack.js";

const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4, 8, 16, 32, 64];
const JUMP_SECONDS = 5;
const ZOOM_STEP = 1.4;

/**
 * @param {string} id
 * @param {string[]} labels
 * @param {number} chosen
 * @param {(index: number) => void} choose
 * @returns {(by: number, wraps?: boolean) => void} Moves the choice along.
 */
function menu(id, labels, chosen, choose) {
  const select = part(document, id, HTMLSelectElement);
  select.replaceChildren(...labels.map((label) => new Option(label)));
  select.hidden = labels.length < 2;
  select.selectedIndex = chosen;
  select.onchange = () => choose(select.selectedIndex);
  choose(chosen);
  return (by, wraps = false) => {
    const index = select.selectedIndex + by;
    select.selectedIndex = wraps ? index % labels.length : Math.min(Math.max(index, 0), labels.length - 1);
    choose(select.selectedIndex);
  };
}

/**
 * @param {Show} show
 * @param {Uint8Array} numbers
 */
function play(show, numbers) {
  const { runs, colours } = show;
  const [main, template] = [part(document, "main", HTMLElement), part(document, "#pane", HTMLTemplateElement)];
  const [slider, clock] = [part(document, "#time", HTMLInputElement), part(document, "#clock", HTMLElement)];
  const [button, help] = [part(document, "#play", HTMLButtonElement), part(document, "#keys", HTMLElement)];
  const timeline = new Timeline(runs, show.speed);
  main.replaceChildren();
  const panes = runs.map((run) => {
    const element = part(document.importNode(template.content, true), "section", HTMLElement);
    main.append(element);
    return new Pane(element, run, numbers, colours);
  });

  let isDue = false;
  let lastDrawn = performance.now();
  const draw = () => {
    slider.valueAsNumber = timeline.time;
    slider.ariaValueText = clockText(timeline.time);
    clock.textContent = `${clockText(timeline.time)} / ${clockText(timeline.end)}`;
    button.ariaLabel = timeline.isPlaying ? "Pause" : "Play";
    for (const pane of panes) pane.draw(timeline.time);
  };
  const tick = () => {
    const now = performance.now();
    timeline.tick((now - lastDrawn) / 1000);
    lastDrawn = now;
    draw();
    isDue = timeline.isPlaying;
    if (isDue) requestAnimationFrame(tick);
  };
  const redraw = () => {
    if (isDue) return;
    [isDue, lastDrawn] = [true, performance.now()];
    requestAnimationFrame(tick);
  };
  const eachPane = (/** @type {(pane: Pane) => void} */ change) => {
    panes.forEach(change);
    redraw();
  };

  const speeds = [...new Set([...SPEEDS, show.speed])].sort((a, b) => a - b);
  const maps = [null, ...new Set(runs.flatMap((run) => run.maps.map((map) => map.label)))];
  const floors = [null, ...new Set(runs.flatMap((run) => run.views.slice(1).map((view) => view.name)))];
  const firstFloor = runs.filter((run) => run.view > 0).map((run) => run.views[run.view].name)[0] ?? null;
  const speedLabels = speeds.map((speed) => `${speed}×`);
  const mapLabels = maps.map((label) => label ?? "No map");
  const floorLabels = floors.map((name) => name ?? "All floors");
  const stepSpeed = menu("#speed", speedLabels, speeds.indexOf(show.speed), (index) => {
    timeline.speed = speeds[index];
  });
  const stepMap = menu("#map", mapLabels, Math.max(maps.indexOf(show.map), 0), (index) =>
    eachPane((pane) => pane.showMap(maps[index])),
  );
  const stepFloor = menu("#floor", floorLabels, floors.indexOf(firstFloor), (index) =>
    eachPane((pane) => pane.showFloor(floors[index])),
  );

  /** @type {Record<string, () => unknown>} */
  const keys = {
    " ": () => timeline.toggle(),
    ArrowRight: () => timeline.step(1),
    ArrowLeft: () => timeline.step(-1),
    PageDown: () => timeline.seek(timeline.time + JUMP_SECONDS),
    PageUp: () => timeline.seek(timeline.time - JUMP_SECONDS),
    ArrowUp: () => stepSpeed(1),
    ArrowDown: () => stepSpeed(-1),
    Home: () => timeline.seek(timeline.start),
    End: () => timeline.seek(timeline.end),
    h: () => stepMap(1, true),
    "]": () => stepFloor(1),
    "[": () => stepFloor(-1),
    "+": () => eachPane((pane) => pane.camera.zoomBy(ZOOM_STEP)),
    "=": () => keys["+"](),
    "-": () => eachPane((pane) => pane.camera.zoomBy(1 / ZOOM_STEP)),
    f: () => eachPane((pane) => pane.camera.fit()),
    "?": () => help.toggleAttribute("hidden"),
  };
  document.onkeydown = (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const action = keys[key];
    // AltGr, which many keyboards need for brackets, comes as Ctrl and Alt.
    const isTheBrowsers = event.metaKey || event.ctrlKey !== event.altKey;
    const isTheMenus = event.target instanceof HTMLSelectElement && /^Arrow(Up|Down)$/.test(key);
    if (!action || isTheBrowsers || isTheMenus) return;
    event.preventDefault();
    action();
    redraw();
  };
  for (const control of document.querySelectorAll("button")) {
    control.onclick = () => {
      keys[control.dataset.key ?? ""]();
      redraw();
    };
  }
  Object.assign(slider, { min: timeline.start, max: timeline.end });
  slider.oninput = () => {
    timeline.seek(slider.valueAsNumber);
    redraw();
  };
  for (const pane of panes) pane.camera.listen(redraw);
  new ResizeObserver(() => {
    timeline.drawCurves(part(document, "#curves", HTMLCanvasElement), colours);
    draw();
  }).observe(main);

  timeline.seek(show.at ?? timeline.start);
  const isOnItsOwn = window === window.parent && !matchMedia("(prefers-reduced-motion: reduce)").matches;
  timeline.isPlaying = show.at === null && isOnItsOwn;
  const seek = (/** @type {number} */ time) => {
    timeline.isPlaying = false;
    timeline.seek(time);
    draw();
  };
  Object.assign(window, { cohue: { seek, time: () => timeline.time, agents: (run = 0) => panes[run].agents() } });
}

try {
  const { show, numbers } = await unpack(part(document, "#data", HTMLScriptElement).text);
  play(show, numbers);
} catch (error) {
  const advice = "The file may be cut short, or the browser from before 2023.";
  part(document, "main", HTMLElement).textContent = `The run cannot be shown (${error}). ${advice}`;
}
