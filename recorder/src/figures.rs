//! Measurements as one flat list, from which come the readable table, the CSV and the comparison.

use cohue_shared::measure::{
    AreaMeasures, FlockMeasures, LineMeasures, Measurements, StageMeasures, StairMeasures,
};
use cohue_shared::recording::{Ending, Header, Summary};
use cohue_shared::text::{csv_field, grouped, rounded};

/// A label for people, the JSON field, the value, and the unit, which is empty for a count.
type Figure = (&'static str, &'static str, Option<f64>, &'static str);

struct Section<'a> {
    /// `run`, `flock`, `floor`, `stair`, `exit`, `line`, `area`, or the kind of a stage.
    kind: &'static str,
    name: &'a str,
    figures: Vec<Figure>,
}

fn count(label: &'static str, field: &'static str, value: usize) -> Figure {
    (label, field, Some(value as f64), "")
}

fn sections(all: &Measurements) -> Vec<Section<'_>> {
    let mut sections = vec![match &all.flock {
        Some(flock) => Section { kind: "flock", name: "", figures: of_flock(all.agents, flock) },
        None => Section { kind: "run", name: "", figures: of_run(all) },
    }];
    let floors = all.floors.iter().filter(|floor| all.floors.len() > 1 && !floor.is_landing);
    sections.extend(floors.map(|floor| Section {
        kind: "floor",
        name: &floor.name,
        figures: vec![
            count("started on it", "started", floor.started),
            ("clear after", "cleared", floor.cleared, "s"),
        ],
    }));
    sections.extend(all.stairs.iter().map(|stair| Section {
        kind: "stair",
        name: &stair.name,
        figures: of_stair(stair),
    }));
    sections.extend(all.exits.iter().map(|exit| Section {
        kind: "exit",
        name: &exit.name,
        figures: vec![
            count("used by", "count", exit.count),
            ("first at", "first", exit.first, "s"),
            ("last at", "last", exit.last, "s"),
        ],
    }));
    for stage in &all.stages {
        match sections
            .iter_mut()
            .find(|section| (section.kind, section.name) == (stage.kind, &stage.name))
        {
            Some(section) => {
                let is_new =
                    |figure: &Figure| section.figures.iter().all(|known| known.1 != figure.1);
                section
                    .figures
                    .extend(of_stage(stage).into_iter().filter(is_new).collect::<Vec<_>>());
            }
            None => sections.push(Section {
                kind: stage.kind,
                name: &stage.name,
                figures: of_stage(stage),
            }),
        }
    }
    sections.extend(all.lines.iter().map(|line| Section {
        kind: "line",
        name: &line.name,
        figures: of_line(line),
    }));
    sections.extend(all.areas.iter().map(|area| Section {
        kind: "area",
        name: &area.name,
        figures: of_area(area),
    }));
    sections
}

fn of_run(all: &Measurements) -> Vec<Figure> {
    let Measurements { evacuation, travel_time: travel, peak_density: peak, danger, .. } = all;
    vec![
        count("agents", "agents", all.agents),
        count("still there at the end", "evacuation.remaining", evacuation.remaining),
        ("50 % out after", "evacuation.t50", evacuation.t50, "s"),
        ("95 % out after", "evacuation.t95", evacuation.t95, "s"),
        ("all out after", "evacuation.t100", evacuation.t100, "s"),
        ("mean travel time", "travel_time.mean", travel.map(|times| times.mean), "s"),
        ("longest travel time", "travel_time.max", travel.map(|times| times.max), "s"),
        ("mean speed", "speed", all.speed, "m/s"),
        ("peak density", "peak_density.density", peak.map(|peak| peak.density), "per m²"),
        ("  at x", "peak_density.x", peak.map(|peak| peak.x), "m"),
        ("  at y", "peak_density.y", peak.map(|peak| peak.y), "m"),
        ("  at time", "peak_density.time", peak.map(|peak| peak.time), "s"),
        ("danger density", "danger.density", Some(danger.density), "per m²"),
        ("  exceeded somewhere for", "danger.seconds", Some(danger.seconds), "s"),
        count("  agents caught in it", "danger.agents", danger.agents),
        ("  their time in it, in all", "danger.agent_seconds", Some(danger.agent_seconds), "s"),
    ]
}

fn of_flock(agents: usize, flock: &FlockMeasures) -> Vec<Figure> {
    let labels = [
        "polar order",
        "milling",
        "nearest neighbour",
        "clusters",
        "spread of headings",
        "speed",
        "spread of speeds",
    ];
    let units = ["0 to 1", "0 to 1", "m", "mean", "degrees", "m/s", "m/s"];
    let figures = (0..labels.len())
        .map(|k| (labels[k], FlockMeasures::NAMES[k], Some(flock.values()[k]), units[k]));
    [count("agents", "agents", agents)].into_iter().chain(figures).collect()
}

fn of_stair(stair: &StairMeasures) -> Vec<Figure> {
    vec![
        count("passed by", "count", stair.count),
        count("  going down", "down", stair.down),
        count("  going up", "up", stair.up),
        ("flow", "flow", stair.flow, "per s"),
        ("  for each metre", "specific_flow", stair.specific_flow, "per m per s"),
        ("horizontal speed", "speed", stair.speed, "m/s"),
    ]
}

fn of_stage(stage: &StageMeasures) -> Vec<Figure> {
    let all = [
        count("admitted", "count", stage.count),
        ("flow", "flow", stage.flow, "per s"),
        ("limit", "max_flow", stage.max_flow, "per s"),
        ("mean wait", "wait.mean", stage.wait.map(|wait| wait.mean), "s"),
        ("longest wait", "wait.max", stage.wait.map(|wait| wait.max), "s"),
        count("longest queue", "longest_queue", stage.longest_queue),
        count("waiting at the end", "still_waiting", stage.still_waiting),
    ];
    all.into_iter().filter(|figure| figure.1 != "max_flow" || figure.2.is_some()).collect()
}

fn of_line(line: &LineMeasures) -> Vec<Figure> {
    vec![
        count("crossed by", "crossings", line.crossings),
        count("  to its right", "rightward", line.rightward),
        count("  to its left", "leftward", line.leftward),
        ("flow", "flow", line.flow, "per s"),
        ("  for each metre", "specific_flow", line.specific_flow, "per m per s"),
        ("mean flow over the whole time", "mean_flow", line.mean_flow, "per s"),
    ]
}

fn of_area(area: &AreaMeasures) -> Vec<Figure> {
    vec![
        ("size", "area", Some(area.area), "m²"),
        ("density", "density", Some(area.density), "per m²"),
        ("  at most", "max_density", Some(area.max_density), "per m²"),
        ("  by Voronoi cells", "voronoi_density", Some(area.voronoi_density), "per m²"),
        ("speed", "speed", area.speed, "m/s"),
        ("  by Voronoi cells", "voronoi_speed", area.voronoi_speed, "m/s"),
    ]
}

fn shown(value: Option<f64>, unit: &str) -> String {
    match value {
        None => "-".to_owned(),
        Some(count) if unit.is_empty() => grouped(count as u64),
        Some(value) if value != 0.0 && value.abs() < 0.01 => rounded(value, 5),
        Some(value) => format!("{value:.2}"),
    }
}

fn label(figure: &Figure) -> String {
    if figure.3.is_empty() {
        format!("  {}", figure.0)
    } else {
        format!("  {} ({})", figure.0, figure.3)
    }
}

fn title(section: &Section) -> String {
    format!("{} {}", section.kind, section.name).trim().to_owned()
}

pub fn table(all: &Measurements) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for section in sections(all) {
        rows.push(vec![title(&section), String::new()]);
        rows.extend(
            section.figures.iter().map(|figure| vec![label(figure), shown(figure.2, figure.3)]),
        );
    }
    rows
}

/// The figures of several runs in columns. Of two, it also gives how far B's are from A's.
pub fn side_by_side(runs: &[&Measurements]) -> Vec<Vec<String>> {
    let all: Vec<Vec<Section>> = runs.iter().map(|run| sections(run)).collect();
    let (mut rows, mut done) = (Vec::new(), Vec::new());
    for section in all.iter().flatten() {
        if done.contains(&title(section)) {
            continue;
        }
        done.push(title(section));
        rows.push(vec![title(section)]);
        let alike = all.iter().flatten().filter(|other| title(other) == title(section));
        for figure in &alike.max_by_key(|other| other.figures.len()).unwrap_or(section).figures {
            let value_in = |sections: &Vec<Section>| {
                sections
                    .iter()
                    .find(|other| title(other) == title(section))?
                    .figures
                    .iter()
                    .find(|other| other.1 == figure.1)?
                    .2
            };
            let values: Vec<Option<f64>> = all.iter().map(value_in).collect();
            let mut row = vec![label(figure)];
            row.extend(values.iter().map(|&value| shown(value, figure.3)));
            row.extend(if let [a, b] = values[..] { Some(change(figure, a, b)) } else { None });
            rows.push(row);
        }
    }
    rows
}

fn change(&(_, field, ..): &Figure, a: Option<f64>, b: Option<f64>) -> String {
    let is_an_amount = !matches!(
        field,
        "peak_density.x" | "peak_density.y" | "peak_density.time" | "first" | "last"
    );
    let both = a.zip(b).filter(|&(a, b)| is_an_amount && a > 0.0 && a != b);
    both.map_or(String::new(), |(a, b)| format!("{:+.1} %", 100.0 * (b / a - 1.0)))
}

pub fn csv(all: &Measurements) -> String {
    let mut text = "kind,name,measure,value,unit".to_owned();
    for Section { kind, name, figures } in sections(all) {
        for (_, field, value, unit) in figures {
            let value = value.map_or(String::new(), |value| rounded(value, 6));
            text +=
                &format!("\n{kind},{},{field},{value},{}", csv_field(name), unit.replace('²', "2"));
        }
    }
    text
}

pub fn describe_ending(header: &Header, summary: &Summary) -> String {
    let left = header.subject.counted(summary.remaining);
    match summary.ended {
        Ending::Empty => "everyone has left".to_owned(),
        Ending::Duration => format!("the time was up, with {left} still there"),
        Ending::Stalled => format!("nobody made progress, with {left} stuck"),
        Ending::Sheltered => format!("everyone has left but {left} in refuges"),
        Ending::Imported => "the source file ends here".to_owned(),
        _ => format!("stopped early, with {left} still there"),
    }
}
