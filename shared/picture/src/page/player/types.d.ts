// What a page is given. Lengths are in metres from the lower left corner of the plan, and `at` is an offset into its numbers.

/** x0, y0, x1, y1. */
type Rect = [number, number, number, number];

interface Show {
  runs: Run[];
  at: number | null;
  speed: number;
  /** The label of the map to start with. */
  map: string | null;
  colours: Colours;
}

interface Colours {
  background: string;
  floor: string;
  faint: string;
  alert: string;
}

interface Run {
  title: string;
  notices: string[];
  /** For one, and for several. */
  nouns: [string, string];
  isFlock: boolean;
  isOpen: boolean;
  /** Whether the view goes along with the flock. */
  isFollowed: boolean;
  origin: [number, number];
  times: number[];
  /** Whether agents may be shown between two frames. */
  glides: boolean;
  groups: { name: string; colour: string; onMap: string; isDrone: boolean }[];
  events: { time: number; label: string }[];
  /** The whole plan, and then each floor, with the head count in each frame. */
  views: { name: string; rect: Rect; counts: number[] }[];
  view: number;
  scenery: { shapes: Shape[]; ground: Changes; fixtures: Changes; stages: Changes; names: Changes };
  tracks: { at: number; count: number; positions: number; step: number };
  maps: FloorMap[];
}

/** The frames at which a layer changes, each with the indices of its shapes from then on. */
type Changes = [number, number[]][];

type Shape = Outline | Label;

interface Outline {
  kind: "fill" | "lines";
  paths: number[][];
  colour: string;
  width?: number;
  isDashed?: boolean;
}

interface Label {
  kind: "text";
  text: string;
  at: [number, number];
  /** How far across and down the text that point is, from 0 to 1. */
  share: [number, number];
  size: number;
  colour: string;
}

interface FloorMap {
  label: string;
  heading: string;
  palette: string[];
  ticks: string[];
  hasBands: boolean;
  isSmooth: boolean;
  /** Whether it has fewer moments than the run has frames. */
  isThinned: boolean;
  moments: MapMoment[];
}

interface MapMoment {
  time: number;
  rect: Rect;
  columns: number;
  rows: number;
  at: number;
}
