// Between metres, with y up, and CSS pixels, with y down; and the gestures that move the view.

/** The share of the canvas that a whole view fills. */
const FILL = 0.88;

export class Camera {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.zoom = 1;
    /** How far the picture has been dragged, in metres. */
    this.shift = [0, 0];
    /** A point is at x * scale + left and top - y * scale. */
    this.scale = 1;
    this.left = 0;
    this.top = 0;
  }

  fit() {
    this.zoom = 1;
    this.shift = [0, 0];
  }

  /**
   * Works out where things are, for a picture that is about to be drawn.
   * @param {Rect} rect
   * @param {[number, number] | null} focus What to keep in the middle, if not the middle of `rect`.
   */
  aim([x0, y0, x1, y1], focus) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const [x, y] = focus ?? [(x0 + x1) / 2, (y0 + y1) / 2];
    this.scale = Math.max(Math.min(width / (x1 - x0 || 1), height / (y1 - y0 || 1)) * FILL * this.zoom, 1e-9);
    this.left = width / 2 - (x - this.shift[0]) * this.scale;
    this.top = height / 2 + (y - this.shift[1]) * this.scale;
  }

  /**
   * @param {number} across
   * @param {number} down
   */
  pan(across, down) {
    this.shift = [this.shift[0] + across / this.scale, this.shift[1] - down / this.scale];
  }

  /**
   * Keeps what is at a pixel in place; by default, what is in the middle.
   * @param {number} factor
   * @param {number} x
   * @param {number} y
   */
  zoomBy(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const zoom = Math.min(Math.max(this.zoom * factor, 0.1), 2000);
    const growth = zoom / this.zoom;
    this.zoom = zoom;
    this.scale *= growth;
    this.pan((x - this.canvas.clientWidth / 2) * (1 - growth), (y - this.canvas.clientHeight / 2) * (1 - growth));
  }

  /**
   * Lets a drag pan, the wheel or a pinch zoom, and a double click fit.
   * @param {() => void} changed
   */
  listen(changed) {
    const { canvas } = this;
    /** @type {Map<number, [number, number]>} */
    const fingers = new Map();
    const grip = () => {
      const [a, b = a] = [...fingers.values()];
      return { x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2, span: Math.hypot(a[0] - b[0], a[1] - b[1]) };
    };
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
    canvas.onpointermove = (event) => {
      if (!fingers.has(event.pointerId)) return;
      const before = grip();
      fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
      const after = grip();
      this.pan(after.x - before.x, after.y - before.y);
      if (before.span > 0 && after.span > 0) this.zoomBy(after.span / before.span, after.x, after.y);
      changed();
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => fingers.delete(event.pointerId);
    canvas.ondblclick = () => {
      this.fit();
      changed();
    };
    canvas.onwheel = (event) => {
      // Within another page, the wheel scrolls that until the player is clicked.
      if (window !== window.parent && !document.hasFocus() && !event.ctrlKey) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      this.zoomBy(Math.exp(-pixels / (event.ctrlKey ? 200 : 500)), event.offsetX, event.offsetY);
      changed();
    };
  }
}
