use crate::{agents, least_gap, start};
use std::f64::consts::TAU;

#[test]
fn a_row_that_pushes_a_wall_has_the_known_forces() {
    // They make for a goal behind someone who stands wedged in the end of the corridor.
    let positions: Vec<[f64; 2]> = (0..8).map(|k| [5.3 - 0.5 * f64::from(k), 0.2001]).collect();
    let mut simulation = start(&format!(
        "model = {{ kind = 'contact', tolerance = 1e-4, clearance = 0 }}
        space.size = [6, 0.4002]
        group = [{{ positions = {positions:?}, goal = [5.94, 0.2001] }}]"
    ));
    (0..200).for_each(|_| simulation.step().unwrap());
    // Each drives with m·v₀/τ = 320 N, so the k-th from the back has 320·k ahead and 320·(k − 1) behind.
    for (agent, k) in agents(&simulation).iter().zip((1..=8).rev()) {
        let (found, expected) = (agent.reading * TAU * 0.2, 320.0 * f64::from(2 * k - 1));
        assert!((found / expected - 1.0).abs() < 0.02, "{found} N, not {expected}");
    }
}

#[test]
fn overlaps_in_a_crush_stay_under_a_hundredth_of_a_radius() {
    let mut simulation = start(
        "model.kind = 'contact'
        space.size = [14, 10]
        obstacle = [{ rect = [11, 0, 11.3, 4.4] }, { rect = [11, 5.6, 11.3, 10] }, { circle = [9, 4.5, 0.4] }]
        exit = [{ rect = [13, 0, 14, 10] }]
        group = [{ count = 300, rect = [0, 0, 10.5, 10] }]",
    );
    for _ in 0..400 {
        simulation.step().unwrap();
        assert!(
            least_gap(&simulation) > -0.002,
            "{} at {}",
            least_gap(&simulation),
            simulation.time()
        );
    }
}

#[test]
fn a_collision_gives_back_the_share_of_its_speed_that_the_bounce_implies() {
    for bounce in [0.0, 240.0, 8000.0] {
        let mut simulation = start(&format!(
            "dt = 0.005\nmodel = {{ kind = 'contact', bounce = {bounce}, clearance = 0, give_way = 0, tau = 3 }}\nspace.size = [12, 0.4002]
            group = [{{ positions = [[1, 0.2001]], goal = [11.9, 0.2001] }}, {{ positions = [[11, 0.2001]], goal = [0.1, 0.2001] }}]"
        ));
        let speeds: Vec<f64> = (0..1400)
            .map(|_| simulation.step().map(|()| agents(&simulation)[0].velocity.x).unwrap())
            .collect();
        let [before, after] = [
            speeds.iter().copied().fold(0.0, f64::max),
            -speeds.iter().copied().fold(0.0, f64::min),
        ];
        // For two equal masses, the minimum lies at (K − m)/(K + m) of the closing speed.
        let expected = ((bounce - 80.0) / (bounce + 80.0_f64)).max(0.0);
        assert!((after / before - expected).abs() < 0.02, "{bounce}: {after} after {before}");
    }
}
