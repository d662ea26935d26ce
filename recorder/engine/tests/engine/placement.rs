use crate::{agents, least_gap, scenario, start};
use cohue_engine::{Options, Simulation};
use cohue_shared::dvec2;

const ROOM: &str = "
space.size = [12, 6]
obstacle = [{ circle = [3, 3, 1] }]
exit = [{ rect = [11, 0, 12, 6] }]
";

#[test]
fn bodies_keep_clear_of_each_other_and_of_walls_from_sparse_to_packed() {
    // Random tries jam at about 130 here, so the larger counts use the honeycomb.
    for count in [20, 120, 170, 190] {
        let simulation = start(&format!(
            "{ROOM}group = [{{ count = {count}, rect = [0, 0, 6, 6], radius = 0.2 }}]"
        ));
        assert_eq!(simulation.head_count(), count);
        assert!(least_gap(&simulation) > -1e-5);
        for place in simulation.agents().map(|agent| agent.position) {
            assert!(place.min_element() > 0.1999 && place.x <= 6.0 && place.y < 5.8001, "{place}");
            assert!(place.distance(dvec2(3.0, 3.0)) > 1.194, "{place}");
        }
    }
}

#[test]
fn a_full_area_says_how_many_fit_and_that_many_do() {
    let text = |count: &str| {
        format!("{ROOM}group = [{{ count = {count}, rect = [6, 1, 9, 4], radius = 0.2 }}]")
    };
    let fault = Simulation::new(&scenario(&text("500")), Options::default()).err().unwrap();
    let room = fault.problem.split("about ").nth(1).unwrap().split(' ').next().unwrap();
    // A honeycomb with its centres in 3 × 3 m has 9 rows, of 8 and 7 in turn.
    assert_eq!(room, "68");
    assert_eq!(start(&text(room)).head_count(), 68);
}

#[test]
fn people_are_spread_evenly_over_an_uneven_shape() {
    let ell = "polygon = [[1, 1], [91, 1], [91, 11], [11, 11], [11, 31], [1, 31]]";
    let text = format!(
        "space.size = [99, 40]\nexit = [{{ rect = [98, 0, 99, 40] }}]\ngroup = [{{ count = 2200, radius = 0.1, {ell} }}]"
    );
    let in_the_arm = start(&text).agents().filter(|agent| agent.position.y > 11.0).count();
    // The arm has 200 of 1,100 m², and the binomial deviation is 18.
    assert!(in_the_arm.abs_diff(400) < 55, "{in_the_arm}");
}

#[test]
fn a_new_group_does_not_reshuffle_the_others() {
    let (old, new) = (
        "{ name = 'old', count = 30, rect = [0, 0, 5, 6] }",
        "{ name = 'new', count = 9, rect = [7, 0, 9, 6] }",
    );
    let describe = |groups: String, skip: usize| -> Vec<_> {
        let agents = agents(&start(&format!("{ROOM}group = [{groups}]")));
        agents[skip..].iter().map(|agent| (agent.position, agent.desired_speed)).collect()
    };
    assert_eq!(describe(old.to_owned(), 0), describe(format!("{new}, {old}"), 9));
}

#[test]
fn bodies_do_not_overlap_across_the_seam_of_a_torus() {
    for count in [200, 380] {
        let text = format!(
            "model.kind = 'boids'\nspace = {{ size = [200, 200], edges = 'wrap' }}\ngroup = [{{ count = {count} }}]"
        );
        assert!(least_gap(&start(&text)) > -1e-3);
    }
}
