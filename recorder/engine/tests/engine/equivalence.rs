//! Two descriptions of one place give one answer. People start at set places with one speed, so that
//! nothing but the description differs.

use crate::{crowd_models, departures, run};
use cohue_engine::random::{Key, Stream};
use cohue_shared::geometry::{Rect, Region};
use cohue_shared::{DVec2, dvec2, math};

/// Two rooms with a door between them, a desk in the second, and a door out of that.
struct Place {
    size: DVec2,
    solids: Vec<Rect>,
    exit: Rect,
    people: Vec<DVec2>,
}

fn between(stream: &mut Stream, least: f64, most: f64) -> f64 {
    ((least + (most - least) * stream.uniform()) * 100.0).round() / 100.0
}

fn random_place(seed: u64, people: u32) -> Place {
    let stream = &mut Key::from_seed(seed).stream();
    let size = dvec2(between(stream, 12.0, 15.0), between(stream, 6.5, 9.0));
    let (wall, thickness) = (between(stream, 6.0, 7.0), between(stream, 0.05, 0.4));
    let (door, width) = (between(stream, 0.5, 4.0), between(stream, 1.1, 1.8));
    let (desk, out) = (dvec2(wall + 2.5, between(stream, 1.5, 3.0)), between(stream, 0.5, 4.0));
    Place {
        solids: vec![
            Rect::new(dvec2(wall, 0.0), dvec2(wall + thickness, door)),
            Rect::new(dvec2(wall, door + width), dvec2(wall + thickness, size.y)),
            Rect::new(desk, desk + dvec2(1.0, between(stream, 1.0, 2.0))),
        ],
        exit: Rect::new(
            dvec2(size.x - between(stream, 0.02, 0.6), out),
            dvec2(size.x, out + between(stream, 1.1, 1.8)),
        ),
        people: (0..people)
            .map(|k| dvec2(f64::from(k % 8), f64::from(k / 8)) * 0.63 + 0.53)
            .collect(),
        size,
    }
}

impl Place {
    fn text(&self, solids: &[Rect], place: impl Fn(DVec2) -> DVec2 + Copy) -> String {
        let wkt = |rect: Rect| Region::from(rect).mapped(place).to_wkt();
        let solids: String =
            solids.iter().map(|&solid| format!("{{ wkt = '{}' }}, ", wkt(solid))).collect();
        let people: Vec<_> = self.people.iter().map(|&person| place(person).to_array()).collect();
        format!(
            "space.walkable = '{}'\nobstacle = [{solids}]\nexit = [{{ wkt = '{}' }}]\ngroup = [{{ positions = {people:?}, speed = 1 }}]",
            wkt(Rect::new(DVec2::ZERO, self.size)),
            wkt(self.exit),
        )
    }

    /// Itself first, and then the same said in other ways.
    fn descriptions(&self, seed: u64) -> Vec<(&'static str, String)> {
        let turn = math::direction(0.3 + 0.77 * seed as f64);
        let halves = |&Rect { min, max }: &Rect| {
            let cut = min.y + 0.37 * (max.y - min.y);
            [Rect::new(min, max.with_y(cut)), Rect::new(min.with_y(cut), max)]
        };
        let pieces: Vec<Rect> = self.solids.iter().flat_map(halves).collect();
        vec![
            ("as it is", self.text(&self.solids, |point| point)),
            ("shifted", self.text(&self.solids, |point| point + dvec2(512_345.67, 5_612_345.43))),
            ("turned", self.text(&self.solids, |point| turn.rotate(point))),
            ("mirrored", self.text(&self.solids, |point| point * dvec2(-1.0, 1.0))),
            ("in pieces", self.text(&pieces, |point| point)),
            ("turned and in pieces", self.text(&pieces, |point| turn.rotate(point))),
        ]
    }
}

/// The mean time at which people leave, over some seeds.
fn mean_time(kind: &str, text: &str, people: usize, seeds: u32) -> f64 {
    let total = |seed| {
        let (run, frames) = run(kind, &format!("seed = {seed}\n{text}"));
        let left = departures(&run, &frames);
        assert_eq!(left.len(), people, "{kind} is stuck in\n{text}");
        left.iter().map(|departure| departure.0).sum::<f64>() / people as f64
    };
    (1..=seeds).map(total).sum::<f64>() / f64::from(seeds)
}

fn assert_all_agree(places: u64, people: u32, tolerance: f64) {
    let mut faults = Vec::new();
    for (seed, kind) in (0..places).flat_map(|seed| crowd_models().map(move |kind| (seed, kind))) {
        let descriptions = random_place(seed, people).descriptions(seed);
        let seeds = match kind {
            "floor-field" if people == 1 => 60,
            "floor-field" | "cells" => 6,
            "orca" if people > 1 => 6,
            _ => 1,
        };
        let times: Vec<f64> = descriptions
            .iter()
            .map(|(_, text)| mean_time(kind, text, people as usize, seeds))
            .collect();
        // Cells of a metre put the start and the door each up to a step off.
        let slack = (tolerance * times[0]).max(if kind == "cells" { 2.0 } else { 0.0 });
        for ((name, _), time) in
            descriptions.iter().zip(&times).filter(|(_, time)| (*time - times[0]).abs() > slack)
        {
            faults.push(format!("{kind}, place {seed} {name}: {time:.2} s, not {:.2}", times[0]));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_lone_walker_takes_as_long_however_the_place_is_described() {
    assert_all_agree(4, 1, 0.05);
}

#[test]
fn so_does_a_crowd() {
    assert_all_agree(2, 56, 0.1);
}

#[test]
#[ignore = "takes a while"]
fn at_length_they_do_in_many_more_places() {
    assert_all_agree(20, 1, 0.05);
    assert_all_agree(12, 56, 0.1);
}
