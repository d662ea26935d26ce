// One run: its caption, its picture and its legend.

import { Camera } from "./camera.js";
import { Crowd } from "./crowd.js";
import { Painter } from "./paint.js";
import { contextOf, lastUpTo, part } from "./unpack.js";

const MOST_IN_THE_KEY = 8;
/** An event is named for this many seconds. */
const EVENT_SECONDS = 4;
const LONGEST_SCALE_BAR = 90;

export class Pane {
  /**
   * @param {HTMLElement} element
   * @param {Run} run
   * @param {Uint8Array} numbers
   * @param {Colours} colours
   */
  constructor(element, run, numbers, colours) {
    this.element = element;
    this.run = run;
    this.canvas = part(element, "canvas", HTMLCanvasElement);
    this.camera = new Camera(this.canvas);
    this.crowd = new Crowd(run, numbers);
    this.painter = new Painter(run, numbers, colours, this.camera);
    this.view = run.views[run.view];
    /** @type {FloorMap | undefined} */
    this.map = undefined;
    /** @type {[number, number] | null} */
    this.focus = null;
    this.write(".title", run.title);
    this.write(".notices", run.notices.join(" "));
  }

  /**
   * @param {string} selector
   * @param {string} text
   */
  write(selector, text) {
    const element = part(this.element, selector, HTMLElement);
    if (element.textContent !== text) element.textContent = text;
  }

  /** @param {string | null} name A floor's, or none for all. */
  showFloor(name) {
    this.view = this.run.views.slice(1).find((view) => view.name === name) ?? this.run.views[0];
    this.camera.fit();
  }

  /** @param {string | null} label */
  showMap(label) {
    const map = this.run.maps.find((known) => known.label === label);
    const span = (/** @type {string} */ textContent) => Object.assign(document.createElement("span"), { textContent });
    const { groups } = this.run;
    const key = groups.slice(0, groups.length > 1 ? MOST_IN_THE_KEY : 0).map((group) => {
      const entry = span(group.name);
      entry.style.setProperty("--dot", map ? group.onMap : group.colour);
      return entry;
    });
    part(this.element, ".key", HTMLElement).replaceChildren(...key);
    part(this.element, ".ramp", HTMLElement).hidden = !map;
    this.map = map;
    if (!map) return;
    part(this.element, ".shades", HTMLElement).style.background = `linear-gradient(to right, ${map.palette})`;
    const ticks = part(this.element, ".ticks", HTMLElement);
    ticks.replaceChildren(...map.ticks.map(span));
    ticks.style.justifyContent = map.hasBands ? "space-around" : "space-between";
  }

  /** @param {number} time */
  draw(time) {
    const { run, crowd, camera, painter, canvas, view, map } = this;
    crowd.goTo(time);
    const { frame } = crowd;
    if (run.isFollowed) this.focus = crowd.centre() ?? this.focus;
    const moment = map?.moments[lastUpTo(map.moments, time, (known) => known.time)];
    // Text that wraps changes the size of the canvas, so it comes first.
    this.caption(time, moment);
    camera.aim(view.rect, this.focus);
    this.scaleBar();

    const context = contextOf(canvas);
    context.fillStyle = run.isOpen ? painter.colours.floor : painter.colours.background;
    context.fillRect(0, 0, canvas.clientWidth, canvas.clientHeight);
    context.save();
    if (view !== run.views[0]) {
      const [x0, y0, x1, y1] = view.rect.map((metres) => metres * camera.scale);
      context.beginPath();
      context.rect(x0 + camera.left, camera.top - y1, x1 - x0, y1 - y0);
      context.clip();
    }
    painter.scenery(context, run.scenery.ground, frame);
    if (map && moment) painter.map(context, map, moment, frame);
    painter.scenery(context, run.scenery.fixtures, frame);
    painter.scenery(context, run.scenery.stages, frame);
    painter.agents(context, crowd, Boolean(map));
    painter.scenery(context, run.scenery.names, frame);
    context.restore();
  }

  /**
   * @param {number} time
   * @param {MapMoment | undefined} moment
   */
  caption(time, moment) {
    const { run, view, map } = this;
    const [all, here] = [run.views[0], view].map(({ counts }) => counts[this.crowd.frame]);
    const onTheFloor = view === run.views[0] ? "" : `${here.toLocaleString("en")} of `;
    this.write(".count", `${onTheFloor}${all.toLocaleString("en")} ${run.nouns[all === 1 ? 0 : 1]}`);
    const recent = run.events.filter((event) => event.time <= time && time < event.time + EVENT_SECONDS);
    this.write(".event", recent.map((event) => event.label).join("; "));
    if (map && moment) this.write(".heading", map.heading + (map.isThinned ? ` at ${moment.time.toFixed(1)} s` : ""));
  }

  scaleBar() {
    const most = LONGEST_SCALE_BAR / this.camera.scale;
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = ([5, 2].find((step) => step * power <= most) ?? 1) * power;
    part(this.element, ".bar", HTMLElement).style.width = `${metres * this.camera.scale}px`;
    this.write(".bar", `${Number(metres.toPrecision(1))} m`);
  }

  /** @returns {{id: number, x: number, y: number, left: number, top: number}[]} Everyone, on the plan and in the window. */
  agents() {
    const { crowd, camera, run } = this;
    const corner = this.canvas.getBoundingClientRect();
    return Array.from({ length: crowd.present }, (_, row) => ({
      id: crowd.tracks[crowd.who[row]].id,
      x: crowd.x[row] + run.origin[0],
      y: crowd.y[row] + run.origin[1],
      left: corner.left + camera.left + crowd.x[row] * camera.scale,
      top: corner.top + camera.top - crowd.y[row] * camera.scale,
    }));
  }
}
