// Who is where at a moment.

import { lastUpTo, NumberReader } from "./unpack.js";

export class Crowd {
  /**
   * @param {Run} run
   * @param {Uint8Array} numbers
   */
  constructor(run, numbers) {
    const { at, count, positions } = run.tracks;
    this.run = run;
    /** Each track's facts, and where its places start. They are in order of group, so that colours seldom change. */
    this.tracks = Array.from({ length: count }, () => ({ id: 0, group: 0, radius: 0, first: 0, length: 0, start: 0 }));
    this.places = new Int32Array(2 * positions);
    const reader = new NumberReader(numbers, at);
    let next = 0;
    for (const track of this.tracks) {
      const [id, group, millimetres, first, length] = [0, 1, 2, 3, 4].map(() => reader.next());
      Object.assign(track, { id, group, radius: millimetres / 1000, first, length, start: next });
      let [x, y, strideX, strideY] = [reader.nextSigned(), reader.nextSigned(), 0, 0];
      for (let k = 0; k < length; k++) {
        if (k > 0) {
          strideX += reader.nextSigned();
          strideY += reader.nextSigned();
        }
        x += strideX;
        y += strideY;
        this.places[next++] = x;
        this.places[next++] = y;
      }
    }
    this.tracks.sort((a, b) => a.group - b.group);

    /** The index of the frame at or before the moment. */
    this.frame = 0;
    /** How many are there. The arrays below have a row for each. */
    this.present = 0;
    this.who = new Int32Array(count);
    this.x = new Float64Array(count);
    this.y = new Float64Array(count);
    /** The way from this frame to the next. */
    this.strideX = new Float32Array(count);
    this.strideY = new Float32Array(count);
  }

  /** @param {number} time */
  goTo(time) {
    const { times, glides, tracks } = this.run;
    const { places } = this;
    const frame = lastUpTo(times, time, (known) => known);
    const share = (time - times[frame]) / (times[frame + 1] - times[frame]);
    const blend = glides && share > 0 ? share : 0;
    let row = 0;
    for (let index = 0; index < this.tracks.length; index++) {
      const { first, length, start } = this.tracks[index];
      const age = frame - first;
      if (age < 0 || age >= length) continue;
      const here = start + 2 * age;
      const goesOn = age + 1 < length;
      // At the end of a track, only a bird's heading needs a stride.
      const from = goesOn || age === 0 ? here : here - 2;
      const to = goesOn ? here + 2 : here;
      this.strideX[row] = places[to] - places[from];
      this.strideY[row] = places[to + 1] - places[from + 1];
      this.x[row] = (places[here] + (goesOn ? blend * this.strideX[row] : 0)) * tracks.step;
      this.y[row] = (places[here + 1] + (goesOn ? blend * this.strideY[row] : 0)) * tracks.step;
      this.who[row++] = index;
    }
    this.frame = frame;
    this.present = row;
  }

  /** @returns {[number, number] | null} The middle of all but the drones. */
  centre() {
    let [x, y, count] = [0, 0, 0];
    for (let row = 0; row < this.present; row++) {
      if (this.run.groups[this.tracks[this.who[row]].group].isDrone) continue;
      x += this.x[row];
      y += this.y[row];
      count++;
    }
    return count ? [x / count, y / count] : null;
  }
}
