//! What people are given, against the distributions of another library.

use crate::{agents, run, scenario, start};
use cohue_engine::random::Key;
use cohue_shared::math::ln;
use cohue_shared::scenario::ScenarioFile;
use statrs::distribution::{ContinuousCDF, Exp, LogNormal, Normal, Triangular, Uniform};

/// Kolmogorov and Smirnov's test at the level of 0.1 %, of a law that is cut at two values.
#[track_caller]
pub fn assert_fits(mut values: Vec<f64>, cdf: impl Fn(f64) -> f64, [least, most]: [f64; 2]) {
    values.sort_by(f64::total_cmp);
    let count = values.len() as f64;
    let gap = |(&value, rank): (&f64, u32)| {
        let share = (cdf(value) - cdf(least)) / (cdf(most) - cdf(least));
        (share - f64::from(rank) / count).max(f64::from(rank + 1) / count - share)
    };
    let widest = values.iter().zip(0..).map(gap).fold(0.0, f64::max);
    assert!(widest * count.sqrt() < 1.95, "{widest} over {count} values");
    assert!(least - 1e-6 <= values[0] && values[values.len() - 1] <= most + 1e-6);
}

fn group_with(key: &str) -> String {
    format!(
        "space.size = [60, 60]\nexit = [{{ rect = [59, 0, 60, 2] }}]\n[[group]]\ncount = 3000\n{key}"
    )
}

fn delays(delay: &str) -> Vec<f64> {
    let given = scenario(&group_with(&format!("delay = {delay}")));
    assert_eq!(scenario(&given.to_toml()), given);
    let variate = given.groups[0].traits().delay.unwrap();
    (0..5000).map(|member| Key::from_seed(1).number(member).stream().sample(variate)).collect()
}

#[test]
fn every_law_passes_a_test_of_fit() {
    let (open, day) = ([0.0, 1e9], LogNormal::new(3.44, 0.94).unwrap());
    assert_fits(
        delays("{ uniform = [10, 100] }"),
        |x| Uniform::new(10.0, 100.0).unwrap().cdf(x),
        open,
    );
    assert_fits(delays("{ lognormal = [3.44, 0.94] }"), |x| day.cdf(x), open);
    assert_fits(
        delays("{ lognormal = [3.44, 0.94], min = 20, max = 50 }"),
        |x| day.cdf(x),
        [20.0, 50.0],
    );
    assert_fits(delays("'IMO-day'"), |x| day.cdf(x), [0.0, 300.0]);
    assert_fits(
        delays("'imo-night'"),
        |x| LogNormal::new(3.95, 0.84).unwrap().cdf(x - 400.0),
        [400.0, 700.0],
    );
    assert_fits(delays("{ exponential = 4 }"), |x| Exp::new(0.25).unwrap().cdf(x), open);
    assert_fits(
        delays("{ triangular = [11, 20, 71] }"),
        |x| Triangular::new(11.0, 71.0, 20.0).unwrap().cdf(x),
        open,
    );
    let normal = Normal::new(50.0, 20.0).unwrap();
    assert_fits(delays("{ mean = 50, sd = 20 }"), |x| normal.cdf(x), [10.0, 90.0]);
    assert_fits(
        delays("{ mean = 50, sd = 20, min = 0, max = 55 }"),
        |x| normal.cdf(x),
        [0.0, 55.0],
    );
    let through = LogNormal::new(ln(2700_f64.sqrt()), ln(3.0) / 4.653).unwrap();
    assert!((through.cdf(30.0) - 0.01).abs() + (through.cdf(90.0) - 0.99).abs() < 1e-4);
    assert_fits(delays("{ p1 = 30, p99 = 90 }"), |x| through.cdf(x), open);
}

#[test]
fn a_crowd_has_the_speeds_and_the_sizes_that_it_was_given() {
    let crowd = agents(&start(&group_with(
        "speed = { uniform = [0.97, 1.62] }\nradius = { p1 = 0.15, p99 = 0.25, min = 0.17, max = 0.22 }",
    )));
    assert_fits(crowd.iter().map(|one| one.desired_speed).collect(), |x| x, [0.97, 1.62]);
    let sizes = LogNormal::new(ln(0.0375_f64.sqrt()), ln(0.25 / 0.15) / 4.653).unwrap();
    assert_fits(crowd.iter().map(|one| one.radius).collect(), |x| sizes.cdf(x), [0.17, 0.22]);
}

#[test]
fn the_gaps_of_a_random_source_are_exponential() {
    let text = "fps = 20\nspace.size = [4, 9]\nexit = [{ rect = [3, 0, 4, 9] }]\n\
        source = [{ rect = [0, 0, 1, 9], rate = 0.25, poisson = true, count = 600 }]";
    let (_, frames) = run("walk", text);
    let mut times: Vec<f64> = Vec::new();
    for frame in &frames {
        let seen = frame.agents().last().map_or(0, |agent| agent.id as usize + 1);
        times.resize(seen.max(times.len()), frame.index as f64 / 20.0);
    }
    assert_eq!(times.len(), 600);
    assert_fits(
        times.windows(2).map(|pair| pair[1] - pair[0]).collect(),
        |x| Exp::new(0.25).unwrap().cdf(x),
        [0.0, 1e9],
    );
}

#[test]
fn a_distribution_that_makes_no_sense_is_refused() {
    for (key, words) in [
        ("delay = { uniform = [100, 10] }", "do not rise"),
        ("delay = { p1 = 90, p99 = 30 }", "`p99` is 30"),
        ("delay = { p1 = 30 }", "`p99` is missing"),
        ("delay = { p1 = 0, p99 = 30 }", "`p1` is 0"),
        ("delay = { lognormal = [60, 30] }", "of the logarithm"),
        ("delay = { uniform = [1, 2], mean = 3 }", "both `mean` and `uniform`"),
        ("delay = { uniform = [1, 2], min = 3 }", "hardly any"),
        ("delay = { mean = 10, sd = 1, min = 30, max = 40 }", "hardly any"),
        ("delay = { max = 3 }", "`mean` is missing"),
        ("delay = 'imo-nigth'", "imo-night"),
        ("radius = { uniform = [0, 0.2] }", "`radius` is 0"),
        ("speed = { uniform = [nan, 1] }", "NaN"),
    ] {
        let error = ScenarioFile::parse("test", &group_with(key))
            .unwrap()
            .scenario()
            .unwrap_err()
            .to_string();
        assert!(error.contains(words) && error.contains("test:5"), "{key}: {error}");
    }
}
