// The clock that all runs share, and the curves behind its slider.

import { contextOf, lastUpTo } from "./unpack.js";

/** A page that was hidden goes on from where it was. */
const LONGEST_TICK = 0.25;

export class Timeline {
  /**
   * @param {Run[]} runs
   * @param {number} speed
   */
  constructor(runs, speed) {
    this.runs = runs;
    this.times = [...new Set(runs.flatMap((run) => run.times))].sort((a, b) => a - b);
    this.start = this.times[0];
    this.end = this.times[this.times.length - 1];
    this.time = this.start;
    this.speed = speed;
    this.isPlaying = false;
  }

  /** @param {number} time */
  seek(time) {
    this.time = Math.min(Math.max(time, this.start), this.end);
  }

  toggle() {
    this.isPlaying = !this.isPlaying;
    if (this.isPlaying && this.time >= this.end) this.seek(this.start);
  }

  /** @param {number} frames */
  step(frames) {
    const index = lastUpTo(this.times, this.time, (known) => known);
    const isBetween = this.time > this.times[index] + 1e-6;
    this.isPlaying = false;
    this.seek(this.times[index + frames + Number(isBetween && frames < 0)] ?? this.time);
  }

  /** @param {number} seconds */
  tick(seconds) {
    if (!this.isPlaying) return;
    this.seek(this.time + Math.min(seconds, LONGEST_TICK) * this.speed);
    this.isPlaying = this.time < this.end;
  }

  /**
   * Draws each run's head count, and a tick for each event.
   * @param {HTMLCanvasElement} canvas
   * @param {Colours} colours
   */
  drawCurves(canvas, colours) {
    const context = contextOf(canvas);
    const { clientWidth: width, clientHeight: height } = canvas;
    const across = (/** @type {number} */ time) => ((time - this.start) / (this.end - this.start || 1)) * width;
    const most = this.runs.flatMap((run) => run.views[0].counts).reduce((a, b) => Math.max(a, b), 1);
    context.clearRect(0, 0, width, height);
    for (const { times, views, events } of this.runs) {
      context.beginPath();
      context.moveTo(across(times[0]), height);
      for (const [frame, count] of views[0].counts.entries()) {
        context.lineTo(across(times[frame]), height - (count / most) * (height - 3));
      }
      context.lineTo(across(times[times.length - 1]), height);
      context.fillStyle = `${colours.faint}50`;
      context.fill();
      context.fillStyle = colours.alert;
      for (const event of events) context.fillRect(across(event.time) - 1, 0, 2, height / 3);
    }
  }
}

/**
 * @param {number} seconds
 * @returns {string} Like 1:05.3.
 */
export function clockText(seconds) {
  const tenths = Math.round(Math.abs(seconds) * 10);
  const rest = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
  return `${seconds < 0 ? "-" : ""}${Math.floor(tenths / 600)}:${rest}`;
}
