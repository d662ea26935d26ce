//! Reports: HTML pages that need no other file.

mod curves;
pub(crate) mod page;
mod pictures;

use crate::Watcher;
use crate::figures::{self, describe_ending};
use crate::shell::shell_word;
use anyhow::Result;
use cohue_shared::compare::Comparison;
use cohue_shared::measure::{Measurements, Moment, Request};
use cohue_shared::recording::{Ending, Recording, Subject};
use cohue_shared::text::{grouped, rounded};
use page::Page;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Of a longer run, only about this many frames are kept for the curves.
const MOST_MOMENTS: u64 = 4000;
const MOST_LISTED: usize = 40;

/// A recording, measured.
struct Run {
    recording: Arc<Recording>,
    /// `A`, `B` and so on; empty if it is alone.
    letter: String,
    measurements: Measurements,
    moments: Vec<Moment>,
}

impl Run {
    fn measure(
        recording: &Arc<Recording>,
        letter: String,
        request: &Request,
        watcher: &dyn Watcher,
    ) -> Result<Self> {
        let frames = recording.summary().frames;
        let mut moments = Vec::new();
        let mut index = 0_u64;
        let measurements = Measurements::of(recording, request, |moment| {
            let is_kept =
                index.is_multiple_of(frames.div_ceil(MOST_MOMENTS)) || index + 1 == frames;
            moments.extend(is_kept.then(|| moment.clone()));
            index += 1;
            watcher.progress("Measuring", index, frames);
        })?;
        Ok(Self { recording: Arc::clone(recording), letter, measurements, moments })
    }

    fn file_name(&self) -> &Path {
        Path::new(self.recording.path().file_name().unwrap_or_default())
    }

    /// A text, marked as being about this run.
    fn about(&self, text: &str) -> String {
        if self.letter.is_empty() { text.to_owned() } else { format!("{}: {text}", self.letter) }
    }

    fn description(&self) -> String {
        let header = self.recording.header();
        let origin = match header.scenario {
            Some(_) => format!("model {}, seed {}", header.model, header.seed),
            None => "imported".to_owned(),
        };
        self.about(&format!("{} ({origin})", self.file_name().display()))
    }
}

/// What a page says of itself.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Labels {
    /// Its heading; by default, the name of the first run.
    pub title: Option<String>,
    /// The command that makes it again.
    pub command: Option<String>,
}

/// A page on a run, or on several side by side, with the places of `request` measured in each.
pub fn of_runs(
    recordings: &[Arc<Recording>],
    request: &Request,
    labels: &Labels,
    watcher: &dyn Watcher,
) -> Result<String> {
    let are_usable =
        !recordings.is_empty() && recordings.iter().all(|recording| recording.summary().frames > 0);
    anyhow::ensure!(are_usable, "a report needs recordings that each hold a frame");
    let letters =
        ('A'..).map(|letter| if recordings.len() > 1 { letter.to_string() } else { String::new() });
    let measured = recordings
        .iter()
        .zip(letters)
        .map(|(recording, letter)| Run::measure(recording, letter, request, watcher));
    let runs: Vec<Run> = measured.collect::<Result<_>>()?;
    let is_crowd = recordings.iter().all(|recording| recording.header().subject == Subject::People);

    let name = Some(recordings[0].header().name.clone()).filter(|name| !name.is_empty());
    let name = name.unwrap_or_else(|| runs[0].file_name().display().to_string());
    let lead: Vec<String> = runs.iter().map(Run::description).collect();
    let mut page = Page::new(labels.title.as_ref().unwrap_or(&name), &lead.join(" · "));
    runs.iter().filter_map(warning).for_each(|text| page.warning(&text));
    page.tiles(&key_figures(&runs, is_crowd, request));
    page.player(recordings, &|what, done, total| watcher.progress(what, done, total))?;
    let mut pictures = pictures::Pictures::new(&runs, request);
    page.heading("The plan");
    pictures.plan(&mut page, &runs, is_crowd);
    page.heading("Over time");
    page.charts(&curves::charts(&runs, is_crowd));
    page.heading("Maps");
    pictures.maps(&mut page, is_crowd);

    page.heading("All figures");
    let mut heading = vec![String::new()];
    heading.extend(
        runs.iter()
            .map(|run| run.letter.clone())
            .chain((runs.len() == 2).then(|| "change".to_owned())),
    );
    let measurements: Vec<_> = runs.iter().map(|run| &run.measurements).collect();
    page.table(&[vec![heading], figures::side_by_side(&measurements)].concat());
    list_events(&mut page, &runs);
    if let [a, b] = recordings {
        list_differences(&mut page, a, b)?;
    }
    page.heading("To reproduce");
    runs.iter().for_each(|run| how_to_reproduce(&mut page, run));
    if let Some(command) = &labels.command {
        page.paragraph("This page was made by:");
        page.code(command);
    }
    Ok(page.finish())
}

/// What a reader must know before trusting the figures.
fn warning(run: &Run) -> Option<String> {
    let (header, summary) = (run.recording.header(), run.recording.summary());
    let left_behind = header.subject == Subject::People
        && summary.remaining > 0
        && summary.ended != Ending::Imported;
    let ending = format!(
        "The run ended at {} s: {}.",
        rounded(run.measurements.to, 1),
        describe_ending(header, summary)
    );
    (left_behind || summary.ended == Ending::Interrupted).then(|| run.about(&ending))
}

fn key_figures(runs: &[Run], is_crowd: bool, request: &Request) -> Vec<(String, Vec<String>)> {
    let tile = |label: &str, value: &dyn Fn(&Measurements) -> Option<String>| {
        let values =
            runs.iter().map(|run| run.about(&value(&run.measurements).unwrap_or("–".to_owned())));
        (label.to_owned(), values.collect())
    };
    let seconds = |value: f64| format!("{value:.1} s");
    let mut tiles = vec![tile(if is_crowd { "people" } else { "agents" }, &|all| {
        Some(grouped(all.agents as u64))
    })];
    tiles.extend(match is_crowd {
        true => [
            tile("all out after", &|all| all.evacuation.t100.map(seconds)),
            tile("peak density, per m²", &|all| {
                all.peak_density.map(|peak| format!("{:.1}", peak.density))
            }),
            tile(&format!("time above {} per m²", request.danger_density), &|all| {
                Some(seconds(all.danger.seconds))
            }),
        ],
        false => [
            tile("duration", &|all| Some(seconds(all.to - all.from))),
            tile("mean speed", &|all| all.speed.map(|speed| format!("{speed:.2} m/s"))),
            tile("polar order, 0 to 1", &|all| {
                all.flock.map(|flock| format!("{:.2}", flock.values()[0]))
            }),
        ],
    });
    tiles
}

fn list_events(page: &mut Page, runs: &[Run]) {
    let mut lines = Vec::new();
    for run in runs {
        let events =
            run.recording.header().changes.iter().map(|change| (change.time, &change.label));
        let remarks = run.recording.log().remarks.iter().map(|remark| (remark.time, &remark.text));
        let mut all: Vec<_> = events.chain(remarks).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        lines.extend(
            all.iter()
                .take(MOST_LISTED)
                .map(|(time, text)| run.about(&format!("at {} s, {text}", rounded(*time, 2)))),
        );
        lines.extend(
            (all.len() > MOST_LISTED)
                .then(|| run.about(&format!("and {} more", all.len() - MOST_LISTED))),
        );
    }
    if !lines.is_empty() {
        page.heading("Events");
        page.list(&lines);
    }
}

fn list_differences(page: &mut Page, a: &Recording, b: &Recording) -> Result<()> {
    let comparison = Comparison::of(a, b, 0.0)?;
    page.heading("How A and B differ");
    page.paragraph(&comparison.first.map_or("Their frames are the same.".to_owned(), |first| {
        format!("They first differ in {first}.")
    }));
    page.list(
        &comparison.settings.iter().take(MOST_LISTED).map(ToString::to_string).collect::<Vec<_>>(),
    );
    Ok(())
}

fn how_to_reproduce(page: &mut Page, run: &Run) {
    let (header, hash) = (run.recording.header(), run.recording.summary().hash);
    let Some(scenario) = &header.scenario else {
        return page.paragraph(
            &run.about(&format!("It was imported, so it has no seed. Its hash is {hash}.")),
        );
    };
    let (model, revision, writer) = (&header.model, header.model_revision, &header.written_by);
    page.paragraph(&run.about(&format!(
        "Seed {}, model {model} at revision {revision}, recorded by {writer}. Save the scenario below and run this; the hash is {hash}.",
        header.seed
    )));
    let toml = run.file_name().with_extension("toml");
    let again =
        PathBuf::from(format!("{}-again.cohue", toml.file_stem().unwrap_or_default().display()));
    page.code(&format!("cohue record {} -o {}", shell_word(&toml), shell_word(&again)));
    page.attachment(&toml.to_string_lossy(), scenario, false);
}
