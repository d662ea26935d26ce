//! Local density must not hang on where the cells of its raster fall.

use cohue_shared::geometry::{Plan, Rect, Region};
use cohue_shared::measure::DensityMap;
use cohue_shared::scenario::ScenarioFile;
use cohue_shared::{DVec2, dvec2, math};
use rand_pcg::Pcg32;
use rand_pcg::rand_core::Rng;
use std::f64::consts::TAU;

/// A hall of some size with solids in it, laid in one of many ways, and what moves a point likewise.
fn hall(side: f64, solids: &[Rect], lie: u32) -> (Plan, impl Fn(DVec2) -> DVec2 + Copy + use<>) {
    let turn = math::direction(if lie.is_multiple_of(2) { 0.0 } else { 0.13 * f64::from(lie) });
    let place = move |point: DVec2| turn.rotate(point + dvec2(0.037, 0.029) * f64::from(lie));
    let solid =
        |&rect: &Rect| format!("{{ wkt = '{}' }}, ", Region::from(rect).mapped(place).to_wkt());
    let text = format!(
        "space.walkable = '{}'\nobstacle = [{}]",
        Region::from(Rect::new(DVec2::ZERO, DVec2::splat(side)))
            .mapped(|point| turn.rotate(point))
            .to_wkt(),
        solids.iter().map(solid).collect::<String>()
    );
    (ScenarioFile::parse("hall", &text).unwrap().scenario().unwrap().plan().unwrap(), place)
}

/// The peak, and the map.
fn measure(plan: &Plan, people: &[DVec2]) -> (f64, DensityMap) {
    let mut map = DensityMap::for_people(plan, plan.bounds, DensityMap::PEOPLE_SIGMA);
    map.update(people.iter().copied());
    (map.crowdedness(people, 5.0).peak.into(), map)
}

#[test]
fn a_full_row_of_seats_reads_the_same_wherever_it_lies_and_is_no_danger() {
    // Two people to the metre, under a Gaussian of 0.5 m, over the 63.2 % of it that a passage of 0.9 m holds.
    let exact = 2.0 / (0.5 * TAU.sqrt()) / 0.632;
    for (seat, lie) in [0.5, 0.02].into_iter().flat_map(|seat| (0..10).map(move |lie| (seat, lie)))
    {
        let pitch = seat + 0.35;
        let seats: Vec<Rect> = (0..5)
            .map(|row| f64::from(row) * pitch + 2.0)
            .map(|y| Rect::new(dvec2(2.0, y), dvec2(10.0, y + seat)))
            .collect();
        let (plan, place) = hall(12.0, &seats, lie);
        let in_row =
            |row: u32, x: f64| place(dvec2(x, 2.0 + seat + 0.175 + f64::from(row) * pitch));
        let people: Vec<DVec2> =
            (0..4 * 16).map(|k| in_row(k / 16, 2.25 + 0.5 * f64::from(k % 16))).collect();
        let (peak, map) = measure(&plan, &people);
        assert!((peak / exact - 1.0).abs() < 0.03, "{peak} with seats of {seat} m, lying {lie}");
        // The map is a raster, whose cells each take a whole person or none.
        for row in 0..4 {
            let along = |k: u32| f64::from(map.at(in_row(row, 4.0 + 0.1 * f64::from(k)))) / exact;
            let mean = (0..40).map(along).sum::<f64>() / 40.0;
            assert!(
                (mean - 1.0).abs() < 0.1,
                "{mean} on the map with seats of {seat} m, lying {lie}"
            );
            assert!(
                (along(20) - 1.0).abs() < 0.2,
                "{} with seats of {seat} m, lying {lie}",
                along(20)
            );
        }
    }
}

#[test]
fn shifting_or_turning_a_plan_leaves_the_peak_of_any_crowd_even_where_cells_are_coarse() {
    let walls = [
        Rect::new(dvec2(2.0, 6.0), dvec2(5.5, 6.2)),
        Rect::new(dvec2(6.3, 6.0), dvec2(10.0, 6.2)),
        Rect::new(dvec2(5.0, 4.0), dvec2(5.05, 6.0)),
    ];
    let mut random = Pcg32::new(7, 1);
    let mut uniform = move || f64::from(random.next_u32()) / f64::from(u32::MAX);
    for (side, count) in [(12.0, 1), (12.0, 5), (12.0, 40), (400.0, 40)] {
        let people: Vec<DVec2> =
            (0..count).map(|_| dvec2(5.18 + 2.5 * uniform(), 5.87 - 2.5 * uniform())).collect();
        let peaks: Vec<f64> = (0..6)
            .map(|lie| hall(side, &walls, lie))
            .map(|(plan, place)| {
                measure(&plan, &people.iter().copied().map(place).collect::<Vec<_>>()).0
            })
            .collect();
        assert!(
            peaks.iter().all(|peak| (peak / peaks[0] - 1.0).abs() < 0.02),
            "{count} in {side} m: {peaks:?}"
        );
    }
}

#[test]
fn a_crush_in_a_corridor_or_a_corner_reads_as_what_it_is() {
    let corridor = [Rect::new(dvec2(0.0, 1.2), dvec2(12.0, 12.0))];
    let people: Vec<DVec2> =
        (0..90).map(|k| dvec2(f64::from(k / 3), f64::from(k % 3)) * 0.4 + 0.2).collect();
    let (peak, _) = measure(&hall(12.0, &corridor, 0).0, &people);
    assert!((peak / 6.25 - 1.0).abs() < 0.03, "{peak}");
}

#[test]
fn who_is_above_a_level_is_who_the_exact_density_puts_there() {
    let (plan, _) = hall(14.0, &[Rect::new(dvec2(6.0, 2.0), dvec2(6.1, 9.0))], 0);
    let mut random = Pcg32::new(5, 1);
    let mut unit = || f64::from(random.next_u32()) / f64::from(u32::MAX);
    let mut people: Vec<DVec2> =
        (0..1000).map(|_| dvec2(0.1 + 13.8 * unit(), 0.1 + 13.8 * unit())).collect();
    people.retain(|&place| plan.is_floor(place));
    let (peak, map) = measure(&plan, &people);
    // The sum over everyone, for those who are out of reach of any wall.
    let exact = |place: DVec2| {
        people.iter().map(|other| math::exp(-2.0 * other.distance_squared(place))).sum::<f64>()
            / (TAU * 0.25)
    };
    let in_the_open: Vec<usize> = (0..people.len())
        .filter(|&row| Rect::new(dvec2(8.0, 2.0), dvec2(12.0, 12.0)).contains(people[row]))
        .collect();
    for level in [4.0, 5.0, 6.0, 7.0] {
        let each = map.crowdedness(&people, level as f32).each;
        for &row in &in_the_open {
            let (found, exact) = (f64::from(each[row]), exact(people[row]));
            assert!(
                (found / exact - 1.0).abs() < 0.05 && exact < 1.005 * peak,
                "{found} for {exact}"
            );
            assert!((found > level) == (exact > level) || (exact / level - 1.0).abs() < 0.005);
        }
    }
}
