// Paints a run's scenery, map and agents on a canvas.

/** @import { Camera } from "./camera.js" */
/** @import { Crowd } from "./crowd.js" */
import { lastUpTo } from "./unpack.js";

/** With more than this in view, rims and darts would be a blur. */
const FEW = 4000;
/** Over a map people shrink to this share, to let it show. */
const SHRUNK = 0.62;
/** Below this radius in pixels a square looks like a disc, and is drawn many times as fast. */
const LEAST_DISC = 1.6;
/** A dart's tip, one wing, its notch and its other wing, in radii ahead and aside. */
const DART = [
  [1.5, 0],
  [-1.05, 0.9],
  [-0.55, 0],
  [-1.05, -0.9],
];

export class Painter {
  /**
   * @param {Run} run
   * @param {Uint8Array} numbers
   * @param {Colours} colours
   * @param {Camera} camera
   */
  constructor(run, numbers, colours, camera) {
    this.run = run;
    this.numbers = numbers;
    this.colours = colours;
    this.camera = camera;
    this.paths = run.scenery.shapes.map((shape) => (shape.kind === "text" ? new Path2D() : pathOf(shape)));
    this.mapImage = document.createElement("canvas");
    /** @type {MapMoment | null} What that holds. */
    this.mapMoment = null;
  }

  /**
   * @param {Changes} layer
   * @param {number} frame
   * @returns {number[]}
   */
  shapesIn(layer, frame) {
    return layer[lastUpTo(layer, frame, (change) => change[0])]?.[1] ?? [];
  }

  /**
   * Draws in metres.
   * @param {CanvasRenderingContext2D} context
   * @param {() => void} draw
   */
  onThePlan(context, draw) {
    const { scale, left, top } = this.camera;
    context.save();
    context.transform(scale, 0, 0, -scale, left, top);
    draw();
    context.restore();
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Changes} layer
   * @param {number} frame
   */
  scenery(context, layer, frame) {
    const { scale } = this.camera;
    /** @type {Label[]} */
    const labels = [];
    this.onThePlan(context, () => {
      for (const index of this.shapesIn(layer, frame)) {
        const shape = this.run.scenery.shapes[index];
        context.fillStyle = context.strokeStyle = shape.colour;
        if (shape.kind === "text") labels.push(shape);
        else if (shape.kind === "fill") context.fill(this.paths[index]);
        else {
          context.lineWidth = (shape.width ?? 1) / scale;
          context.setLineDash(shape.isDashed ? [5 / scale, 4 / scale] : []);
          context.stroke(this.paths[index]);
        }
      }
    });
    this.labels(context, labels);
  }

  /**
   * Leaves out any that would cover an earlier one.
   * @param {CanvasRenderingContext2D} context
   * @param {Label[]} labels
   */
  labels(context, labels) {
    const { scale, left, top } = this.camera;
    /** @type {Rect[]} */
    const taken = [];
    context.textBaseline = "top";
    for (const { text, at, share, size, colour } of labels) {
      context.font = `${size}px system-ui, sans-serif`;
      const { width } = context.measureText(text);
      const [x, y] = [at[0] * scale + left - share[0] * width, top - at[1] * scale - share[1] * size];
      if (taken.some(([x0, y0, x1, y1]) => x < x1 + 4 && x0 < x + width + 4 && y < y1 && y0 < y + size)) continue;
      taken.push([x, y, x + width, y + size]);
      context.fillStyle = colour;
      context.fillText(text, x, y);
    }
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {FloorMap} map
   * @param {MapMoment} moment
   * @param {number} frame
   */
  map(context, map, moment, frame) {
    if (moment !== this.mapMoment) this.unpackMap(map, moment);
    const [x0, y0, x1, y1] = moment.rect;
    this.onThePlan(context, () => {
      if (!this.run.isOpen) context.clip(this.paths[this.shapesIn(this.run.scenery.ground, frame)[0]]);
      context.imageSmoothingEnabled = map.isSmooth;
      context.drawImage(this.mapImage, x0, y0, x1 - x0, y1 - y0);
    });
  }

  /**
   * @param {FloorMap} map
   * @param {MapMoment} moment
   */
  unpackMap(map, moment) {
    const { columns, rows, at } = moment;
    const channels = (/** @type {string} */ css) => [1, 3, 5].map((k) => Number.parseInt(css.slice(k, k + 2), 16));
    const colours = [this.colours.floor, ...map.palette].flatMap((css) => [...channels(css), 255]);
    const palette = new Uint32Array(Uint8Array.from(colours).buffer);
    const image = new ImageData(columns, rows);
    const pixels = new Uint32Array(image.data.buffer);
    const shades = new Uint8Array(columns);
    for (let cell = 0; cell < pixels.length; ) {
      for (let column = 0, rise = 0; column < columns; column++, cell++) {
        rise += this.numbers[at + cell];
        shades[column] += rise;
        pixels[cell] = palette[shades[column]];
      }
    }
    Object.assign(this.mapImage, { width: columns, height: rows });
    this.mapImage.getContext("2d")?.putImageData(image, 0, 0);
    this.mapMoment = moment;
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Crowd} crowd
   * @param {boolean} isOnAMap
   */
  agents(context, crowd, isOnAMap) {
    const { scale, left, top, canvas } = this.camera;
    const { clientWidth: width, clientHeight: height } = canvas;
    const { isFlock, groups } = this.run;
    const zoom = scale * (isOnAMap && !isFlock ? SHRUNK : 1);
    /** @type {number[]} */
    const rows = [];
    for (let row = 0; row < crowd.present; row++) {
      const margin = 2 * scale * crowd.tracks[crowd.who[row]].radius + 8;
      const x = crowd.x[row] * scale + left;
      const y = top - crowd.y[row] * scale;
      if (x > -margin && x < width + margin && y > -margin && y < height + margin) rows.push(row);
    }
    const areFew = rows.length <= FEW;
    const least = areFew && !(isOnAMap && rows.length > FEW / 8) ? (isFlock ? 2.8 : LEAST_DISC) : 0.9;
    for (const isRim of areFew && isOnAMap ? [true, false] : [false]) {
      let group = -1;
      for (const row of rows) {
        const track = crowd.tracks[crowd.who[row]];
        if (track.group !== group) {
          group = track.group;
          context.fillStyle = isRim ? this.colours.background : groups[group][isOnAMap ? "onMap" : "colour"];
        }
        const radius = Math.max(track.radius * zoom, groups[group].isDrone ? 6 : least) + (isRim ? 0.7 : 0);
        const x = crowd.x[row] * scale + left;
        const y = top - crowd.y[row] * scale;
        const stride = isFlock && radius > 2 ? Math.hypot(crowd.strideX[row], crowd.strideY[row]) : 0;
        if (radius < (areFew ? LEAST_DISC : 2 * LEAST_DISC)) {
          context.fillRect(x - 0.89 * radius, y - 0.89 * radius, 1.78 * radius, 1.78 * radius);
          continue;
        }
        context.beginPath();
        if (stride > 0) {
          const [dx, dy] = [(crowd.strideX[row] * radius) / stride, (-crowd.strideY[row] * radius) / stride];
          for (const [ahead, aside] of DART) context.lineTo(x + ahead * dx - aside * dy, y + ahead * dy + aside * dx);
        } else context.arc(x, y, radius, 0, 2 * Math.PI);
        context.fill();
      }
    }
  }
}

/**
 * @param {Outline} shape
 * @returns {Path2D}
 */
function pathOf({ paths }) {
  const path = new Path2D();
  for (const points of paths) {
    path.moveTo(points[0], points[1]);
    for (let k = 2; k < points.length; k += 2) path.lineTo(points[k], points[k + 1]);
  }
  return path;
}
