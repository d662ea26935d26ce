//! In buildings drawn at random everyone leaves, and nobody crosses a wall or a slab, or jumps. It is all judged from
//! the building as it was drawn, and not from the engine's sheet.

use crate::scenario;
use cohue_engine::random::{Key, Stream};
use cohue_engine::{Options, Simulation};
use cohue_shared::geometry::Rect;
use cohue_shared::{DVec2, DVec3, dvec2, math};
use std::collections::BTreeMap;

/// Floors have two lanes for stairs along x, this far apart. Beyond them is a wall with a door.
const LANE: f64 = 4.0;
const PARTITION: f64 = 11.5;

/// An upright rectangle whose height runs evenly from its least x to its greatest.
#[derive(Clone, Copy)]
struct Slab {
    ground: Rect,
    heights: [f64; 2],
}

impl Slab {
    fn holds(&self, place: DVec3) -> bool {
        let share = (place.x - self.ground.min.x) / self.ground.size().x;
        let z = self.heights[0] + share * (self.heights[1] - self.heights[0]);
        self.ground.grown(0.002).contains(place.truncate()) && (z - place.z).abs() < 0.005
    }
}

struct Drawn {
    stream: Stream,
    origin: DVec2,
    turn: DVec2,
    text: String,
    floors: Vec<Slab>,
    flights: Vec<Slab>,
    /// Walls and holes, each with the height of its floor.
    solids: Vec<(Rect, f64)>,
}

impl Drawn {
    fn between(&mut self, least: f64, most: f64) -> f64 {
        least + (most - least) * self.stream.uniform()
    }

    fn place(&self, point: DVec2) -> [f64; 2] {
        (self.origin + self.turn.rotate(point)).to_array()
    }

    fn polygon(&self, rect: Rect) -> String {
        format!("polygon = {:?}", rect.corners().map(|corner| self.place(corner)))
    }

    fn add_floor(&mut self, name: &str, ground: Rect, z: f64) {
        let ring = [0, 1, 2, 3, 0]
            .map(|k| self.place(ground.corners()[k]))
            .map(|[x, y]| format!("{x} {y}"))
            .join(", ");
        self.text +=
            &format!("[[floor]]\nname = '{name}'\nz = {z}\nwalkable = 'POLYGON(({ring}))'\n");
        self.floors.push(Slab { ground, heights: [z; 2] });
    }

    /// Each end is a floor's name, an x and a z.
    fn add_flight(&mut self, kind: &str, mut ends: [(&str, f64, f64); 2], [y, width]: [f64; 2]) {
        let [from, to] = ends.map(|(floor, x, _)| {
            format!(
                "{{ floor = '{floor}', line = {:?} }}",
                [self.place(dvec2(x, y)), self.place(dvec2(x, y + width))].concat()
            )
        });
        self.text += &format!("[[stair]]\nkind = '{kind}'\nfrom = {from}\nto = {to}\n");
        ends.sort_by(|a, b| a.1.total_cmp(&b.1));
        let ground = Rect::new(dvec2(ends[0].1, y), dvec2(ends[1].1, y + width));
        self.flights.push(Slab { ground, heights: ends.map(|end| end.2) });
        self.solids.extend(ends.map(|end| (ground, end.2)));
    }
}

/// Two to four storeys. Each two are joined by a straight stair, an escalator beside one, or a dog-leg, which is either
/// right over the last or in the other lane. In every third building some people go up, against the rest.
fn random_building(seed: u64) -> Drawn {
    let (floors, flights, solids, text) =
        (Vec::new(), Vec::new(), Vec::new(), format!("seed = {seed}\n"));
    let mut drawn = Drawn {
        stream: Key::from_seed(seed).stream(),
        origin: DVec2::ZERO,
        turn: DVec2::X,
        text,
        floors,
        flights,
        solids,
    };
    if !seed.is_multiple_of(4) {
        drawn.turn = math::direction(drawn.between(0.0, 6.3));
    }
    if seed % 5 < 2 {
        drawn.origin = dvec2(drawn.between(3e5, 8e5), drawn.between(1e6, 9e6));
    }
    let (storeys, storey) = (drawn.between(2.0, 5.0) as u32, drawn.between(2.8, 4.2));
    let ground = Rect::new(DVec2::ZERO, dvec2(drawn.between(14.0, 18.0), drawn.between(8.5, 11.0)));
    let (mut lane, mut design) = (0.0, [0.0; 4]);
    for level in 0..storeys {
        let (name, z) = (format!("f{level}"), f64::from(level) * storey);
        drawn.add_floor(&name, ground, z);
        let (door, count) = (drawn.between(1.0, 6.0), drawn.between(1.0, 25.0) as u32);
        for [from, to] in [[0.0, door], [door + drawn.between(0.8, 1.6), ground.max.y]] {
            let wall = Rect::new(dvec2(PARTITION, from), dvec2(PARTITION + 0.1, to));
            drawn.text += &format!("[[obstacle]]\nfloor = '{name}'\n{}\n", drawn.polygon(wall));
            drawn.solids.push((wall, z));
        }
        drawn.text += &format!("[[group]]\nfloor = '{name}'\ncount = {count}\nexit = 'street'\n");
        if level == 0 {
            continue;
        }
        if level == 1 || drawn.between(0.0, 1.0) < 0.5 {
            lane = LANE - lane;
            design = [
                drawn.between(0.0, 3.0),
                drawn.between(0.9, 1.4),
                drawn.between(4.0, 6.5),
                drawn.between(0.0, 1.0),
            ];
        }
        let ([kind, width, run, sense], below, y) = (design, format!("f{}", level - 1), lane + 0.9);
        let along = |metres: f64| if sense < 0.5 { 2.5 + metres } else { 9.0 - metres };
        let [head, foot] = [(&*name, along(0.0), z), (&*below, along(run), z - storey)];
        match kind as u32 {
            0 => drawn.add_flight("stair", [head, foot], [y, 2.0 * width - 0.9]),
            1 => {
                drawn.add_flight("escalator", [head, foot], [y, 1.0]);
                drawn.add_flight("stair", [foot, head], [y + 1.0, width]);
            }
            _ => {
                let (landing, half) = (format!("landing{level}"), 0.6 * run);
                let middle = (&*landing, along(half), z - 0.5 * storey);
                let slab =
                    Rect::new(dvec2(along(half), y), dvec2(along(half + width), y + 2.0 * width));
                drawn.add_floor(&landing, slab, middle.2);
                drawn.add_flight("stair", [head, middle], [y, width]);
                drawn.add_flight(
                    "stair",
                    [middle, (&below, along(0.0), z - storey)],
                    [y + width, width],
                );
            }
        }
    }
    let door = drawn.polygon(Rect::new(dvec2(ground.max.x - 0.2, 2.0), dvec2(ground.max.x, 3.2)));
    drawn.text += &format!("[[exit]]\nname = 'street'\nfloor = 'f0'\n{door}\n");
    if seed.is_multiple_of(3) {
        let (top, count) = (storeys - 1, drawn.between(1.0, 12.0) as u32);
        drawn.text += &format!("[[exit]]\nname = 'roof'\nfloor = 'f{top}'\n{door}\n");
        drawn.text += &format!("[[group]]\nfloor = 'f0'\ncount = {count}\nexit = 'roof'\n");
    }
    drawn
}

/// Runs a building to its end, and says what went wrong.
fn fault_of(drawn: &Drawn, kind: &str) -> Option<String> {
    let text = format!("model.kind = '{kind}'\n{}", drawn.text);
    let mut simulation = match Simulation::new(&scenario(&text), Options::default().with_threads(1))
    {
        Ok(simulation) => simulation,
        Err(fault) => return Some(fault.to_string()),
    };
    let (dt, mut places) = (simulation.scenario().dt.unwrap(), BTreeMap::new());
    let back = dvec2(drawn.turn.x, -drawn.turn.y);
    while simulation.head_count() > 0 {
        for agent in simulation.agents() {
            let to = back.rotate(agent.position - drawn.origin).extend(agent.z);
            let from = places.insert(agent.id, to).unwrap_or(to);
            let flight = drawn.flights.iter().find(|flight| flight.holds(to));
            let is_in = |&(solid, z): &(Rect, f64)| {
                (z - to.z).abs() < 0.005 && solid.grown(-0.002).contains(to.truncate())
            };
            let is_on_a_floor =
                drawn.floors.iter().any(|floor| floor.holds(to)) && !drawn.solids.iter().any(is_in);
            let is_by_a_side = flight.is_some_and(|Slab { ground, .. }| {
                let is_well_on = to.x - ground.min.x > 0.3 && ground.max.x - to.x > 0.3;
                is_well_on && (to.y - ground.min.y).min(ground.max.y - to.y) < 0.95 * agent.radius
            });
            let way = to - from;
            let fault = match () {
                () if flight.is_none() && !is_on_a_floor => "is on nothing",
                () if is_by_a_side => "is in the side of a flight",
                () if way.truncate().length() > 3.2 * dt
                    || way.z.abs() > 1.2 * way.truncate().length() + 0.002 =>
                {
                    "jumps"
                }
                () => continue,
            };
            return Some(format!("agent {} {fault}, from {from} to {to}", agent.id));
        }
        if simulation.is_stalled() || simulation.time() > 900.0 {
            return Some(format!(
                "{} are stuck at {} s: {:?}",
                simulation.head_count(),
                simulation.time(),
                simulation.log().remarks
            ));
        }
        simulation.step().unwrap();
    }
    None
}

fn assert_all_clear(kind: &str, seeds: impl Iterator<Item = u64>) {
    let faults: Vec<_> =
        seeds.filter_map(|seed| Some((seed, fault_of(&random_building(seed), kind)?))).collect();
    if let Some((seed, _)) = faults.first() {
        panic!(
            "under {kind}, {} buildings fail: {faults:#?}\nThe first is:\n{}",
            faults.len(),
            random_building(*seed).text
        );
    }
}

#[test]
fn everyone_leaves_and_nobody_crosses_a_wall_or_a_slab_or_jumps() {
    assert_all_clear("walk", 0..24);
}

/// Their bodies are too wide to pass each other on these stairs, so nobody goes up.
#[test]
fn the_same_under_the_other_models() {
    for kind in ["social-force", "orca", "contact"] {
        assert_all_clear(kind, [1, 2, 4, 5].into_iter());
    }
}

#[test]
#[ignore = "takes a while"]
fn at_length_the_same_in_five_hundred_buildings() {
    assert_all_clear("walk", 0..500);
}
