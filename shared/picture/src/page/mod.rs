//! A web page that plays runs, and needs no other file.
//!
//! All that is measured, coloured or worded is worked out here, and goes into the page as data: JSON, a zero byte, and
//! the numbers that it points to, all gzipped. The script in `player/` only places and paints it. `player/types.d.ts`
//! describes that JSON.

mod maps;
mod numbers;
mod scenery;
mod thinning;
mod tracks;

use crate::compose::paled;
use crate::look::{Look, Map};
use crate::{Pane, Scene};
use base64::Engine;
use cohue_shared::InputError;
use cohue_shared::colour::{self, hex};
use cohue_shared::geometry::{Edges, Plan, Rect, Surface};
use cohue_shared::recording::{Ending, Frame, Header, Recording, RecordingError, Subject};
use cohue_shared::text::{grouped, markup_text, rounded, same_name};
use glam::DVec2;
use serde_json::{Value, json};
use std::sync::Arc;
use thinning::Thinning;

/// In the order in which they need each other.
const SCRIPTS: [&str; 7] = [
    include_str!("player/unpack.js"),
    include_str!("player/crowd.js"),
    include_str!("player/camera.js"),
    include_str!("player/paint.js"),
    include_str!("player/pane.js"),
    include_str!("player/timeline.js"),
    include_str!("player/main.js"),
];
const MOST_EVENTS: usize = 500;

/// Is told what is being done, how much of that is done, and of how much.
pub type Progress<'a> = &'a dyn Fn(&str, u64, u64);

/// What a page holds, and how it starts.
#[derive(Debug, Clone)]
pub struct Setup {
    /// Of this, a page heeds the map, the floor, the danger level and the range of time.
    pub look: Look,
    /// The moment that it opens at, paused.
    pub at: Option<f64>,
    pub speed: f64,
    /// The most frames a second to keep.
    pub fps: Option<f64>,
    /// About how many bytes it may take.
    pub room: u64,
}

impl Setup {
    pub const ROOM_ALONE: u64 = 20_000_000;
    /// Within a report or a notebook.
    pub const ROOM_WITHIN: u64 = 3_000_000;

    pub fn with_room(room: u64) -> Self {
        Self { look: Look::default(), at: None, speed: 1.0, fps: None, room }
    }
}

/// A page, and what had to be left out of it.
pub struct Page {
    pub html: String,
    pub notices: Vec<String>,
}

/// What a look asks for that a page cannot show, if anything.
pub fn flag_against(look: &Look) -> Option<&'static str> {
    let flags = [
        (look.map.is_some_and(Map::compares), "map of differences"),
        (look.colour_by != Look::default().colour_by, "--colour-by"),
        (!look.agents, "--no-agents"),
        (look.light, "--light"),
        (look.trails, "--trails"),
        (look.headings, "--headings"),
        (look.goals, "--goals"),
        (look.graph, "--graph"),
        (look.counts, "--counts"),
        (look.overlay, "--overlay"),
        (look.stack, "--stack"),
    ];
    flags.into_iter().find_map(|(is_given, flag)| is_given.then_some(flag))
}

/// For recordings that each hold a frame.
pub fn page(
    recordings: &[Arc<Recording>],
    setup: &Setup,
    progress: Progress,
) -> Result<Page, RecordingError> {
    let (mut numbers, mut runs, mut notices) = (Vec::new(), Vec::new(), Vec::new());
    let each = Setup { room: setup.room / recordings.len() as u64, ..setup.clone() };
    for (recording, letter) in recordings.iter().zip('A'..) {
        let prefix = if recordings.len() > 1 { format!("{letter}: ") } else { String::new() };
        let (run, left_out) = run(recording, &prefix, &each, &mut numbers, progress)?;
        notices.extend(left_out.into_iter().map(|notice| format!("{prefix}{notice}")));
        runs.push(run);
    }
    let title = runs[0]["title"].as_str().unwrap_or_default().to_owned();
    let show = json!({
        "runs": runs,
        "at": setup.at,
        "speed": setup.speed,
        "map": setup.look.map.map(Map::label),
        "colours": { "background": hex(colour::BACKGROUND), "floor": hex(colour::FLOOR), "faint": hex(colour::FAINT), "alert": hex(colour::ALERT) },
    });
    let data = numbers::gzipped(&[show.to_string().as_bytes(), &[0], &numbers]);
    Ok(Page { html: html(&title, &data), notices })
}

fn html(title: &str, data: &[u8]) -> String {
    // As one module, the scripts need not import from each other.
    let script = SCRIPTS
        .iter()
        .flat_map(|script| script.lines())
        .filter(|line| !line.starts_with("import "));
    let colours = [
        ("background", colour::BACKGROUND),
        ("panel", colour::PANEL),
        ("floor", colour::FLOOR),
        ("text", colour::TEXT),
        ("faint", colour::FAINT),
        ("alert", colour::ALERT),
        ("accent", colour::group(0)),
    ];
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>\n:root {{ {}}}\n{}</style>\n{}\
         <script id=\"data\" type=\"application/octet-stream\">{}</script>\n<script type=\"module\">\n{}\n</script>\n</html>\n",
        markup_text(title),
        colours.map(|(name, colour)| format!("--{name}: {}; ", hex(colour))).concat(),
        include_str!("player/style.css"),
        include_str!("player/body.html"),
        base64::prelude::BASE64_STANDARD.encode(data),
        script.collect::<Vec<_>>().join("\n"),
    )
}

/// A page as an element of another, from which it is shut off.
pub fn as_an_element(html: &str) -> String {
    format!(
        "<iframe title=\"The run, to play\" sandbox=\"allow-scripts\" allow=\"fullscreen\" \
         style=\"display: block; width: 100%; height: 620px; border: 0; border-radius: 4px\" srcdoc=\"{}\"></iframe>",
        markup_text(html)
    )
}

/// A rectangle as the page has it: from the lower left corner of the plan.
fn placed(rect: Rect, origin: DVec2) -> [f64; 4] {
    let [min, max] = [rect.min, rect.max].map(|corner| ((corner - origin) * 1e3).round() / 1e3);
    [min.x, min.y, max.x, max.y]
}

fn run(
    recording: &Arc<Recording>,
    prefix: &str,
    setup: &Setup,
    numbers: &mut Vec<u8>,
    progress: Progress,
) -> Result<(Value, Vec<String>), RecordingError> {
    let (header, plan) = (recording.header(), &recording.header().plan);
    let thinning = Thinning::of(recording, setup, progress)?;
    let mut scene = Scene::new(vec![Pane::new(Arc::clone(recording))], Look::default());
    let mut scenery = scenery::Scenery::new(&mut scene);
    let mut tracks = tracks::Tracks::new(header, thinning.one_in);
    let mut counts =
        vec![Vec::new(); 1 + plan.building.as_ref().map_or(0, |building| building.floors().len())];
    let mut times = Vec::new();
    for frame in recording.frames_in(thinning.range.clone()) {
        let frame = frame?;
        if thinning.keeps(frame.index) {
            tracks.add(&frame);
            scenery.add(&mut scene, &frame, times.len());
            counts
                .iter_mut()
                .zip(head_counts(plan, &frame))
                .for_each(|(counts, now)| counts.push(now));
            times.push((header.clock.time_at(frame.index as f64) * 1e6).round() / 1e6);
        }
        progress(
            "Packing",
            frame.index + 1 - thinning.range.start,
            thinning.range.end - thinning.range.start,
        );
    }
    let mut notices = Vec::from_iter(thinning.notice(header));
    notices.extend(
        (plan.depth > 0.0).then(|| "It has three dimensions, and is shown from above.".to_owned()),
    );
    notices.extend(caveat(recording));
    let (before, tracks) = (numbers.len(), tracks.write(numbers));
    let room = maps::room_beside(numbers.len() - before, setup.room);
    let maps =
        maps::all(&mut scene, &setup.look, &times, room, numbers, progress).map_err(|problem| {
            InputError::new(recording.path().display(), problem, "change or leave out --map")
        })?;
    let views = views(header, counts);
    let is_asked_for = |view: &Value| {
        setup.look.floor.as_deref().zip(view["name"].as_str()).is_some_and(|(a, b)| same_name(a, b))
    };
    let run = json!({
        "title": format!("{prefix}{}", scene.panes[0].title()),
        "notices": notices,
        "nouns": [header.subject.noun(1), header.subject.noun(2)],
        "isFlock": header.subject == Subject::Flock,
        "isOpen": plan.edges == Edges::Open,
        "isFollowed": plan.edges == Edges::Open && header.subject == Subject::Flock && header.scenario.is_some(),
        "origin": plan.bounds.min.to_array(),
        "times": times,
        "glides": thinning.glides(header),
        "groups": groups(header),
        "events": header.changes.iter().take(MOST_EVENTS).map(|change| json!({ "time": change.time, "label": change.label })).collect::<Value>(),
        "view": views.iter().rposition(is_asked_for).unwrap_or(0),
        "views": views,
        "scenery": scenery.into_json(),
        "tracks": tracks,
        "maps": maps,
    });
    Ok((run, notices))
}

/// That of all, and then that of each floor of a building.
fn head_counts(plan: &Plan, frame: &Frame) -> Vec<usize> {
    let Some(building) = &plan.building else { return vec![frame.len()] };
    let mut counts = [vec![frame.len()], vec![0; building.floors().len()]].concat();
    for position in frame.positions().filter(|&position| plan.lift_at(position).is_none()) {
        if let Surface::Floor(floor) = building.locate(position).surface {
            counts[1 + floor] += 1;
        }
    }
    counts
}

/// What someone who sees only the page must know.
fn caveat(recording: &Recording) -> Option<String> {
    let summary = recording.summary();
    let left = format!(
        "{} s, with {} inside",
        rounded(recording.duration(), 1),
        grouped(summary.remaining)
    );
    match summary.ended {
        _ if recording.log().losses().next().is_some() => {
            Some("Part of the recording was lost, and shows as empty.".to_owned())
        }
        Ending::Stalled => Some(format!("The crowd stalled. The run ends at {left}.")),
        Ending::Interrupted => Some(format!("The run was cut short at {left}.")),
        _ => None,
    }
}

fn groups(header: &Header) -> Value {
    let group = |(name, index): (&String, u16)| {
        let is_drone = header.drone_groups.contains(&index);
        let own = if is_drone { colour::DRONE } else { colour::group(index.into()) };
        let on_a_map = if header.subject == Subject::People { paled(own) } else { own };
        json!({ "name": name, "colour": hex(own), "onMap": hex(on_a_map), "isDrone": is_drone })
    };
    header.groups.iter().zip(0..=u16::MAX).map(group).collect()
}

/// The whole plan, and then each floor from the lowest up. `counts` has the head counts of all, and then of each floor.
fn views(header: &Header, counts: Vec<Vec<usize>>) -> Vec<Value> {
    let (plan, mut floors) = (&header.plan, Vec::new());
    let view = |name: &str, rect, counts: &[usize]| json!({ "name": name, "rect": placed(rect, plan.bounds.min), "counts": counts });
    if let Some(building) = &plan.building {
        floors.extend(building.floors().iter().zip(building.panels()).zip(&counts[1..]));
    }
    floors.retain(|((floor, _), _)| !floor.is_landing);
    floors.sort_by(|a, b| a.0.0.z.total_cmp(&b.0.0.z));
    let floors =
        floors.into_iter().map(|((floor, panel), counts)| view(&floor.name, panel.cell, counts));
    [view("All floors", plan.bounds, &counts[0])].into_iter().chain(floors).collect()
}
