//! What lies over the window: progress, questions, failures, help and passing messages.

use super::{ALERT, faint, keys};
use crate::app::{App, Dialog};
use crate::open::Source;
use crate::save::{Content, Saving};
use cohue::import::ImportOptions;
use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Key, Rect, RichText, TextEdit, Ui};
use std::path::Path;
use std::time::Duration;

const WIDTH: f32 = 460.0;
const MESSAGE_LASTS: Duration = Duration::from_secs(7);

/// Whether a dialog stays open.
#[derive(PartialEq)]
enum Fate {
    Stays,
    Closes,
}

/// A box in the middle of the window, which scrolls if the window is small.
fn modal(
    context: &egui::Context,
    title: &str,
    width: f32,
    content: impl FnOnce(&mut Ui) -> Fate,
) -> Fate {
    let room = context.screen_rect().size() - egui::vec2(44.0, 80.0);
    let frame = egui::Frame::popup(&context.style()).inner_margin(14);
    let shown = egui::Modal::new(title.to_owned().into()).frame(frame).show(context, |ui| {
        ui.set_width(width.min(room.x));
        ui.label(RichText::new(title).size(17.0));
        egui::ScrollArea::vertical()
            .min_scrolled_height(room.y)
            .max_height(room.y)
            .show(ui, content)
            .inner
    });
    if shown.should_close() { Fate::Closes } else { shown.inner }
}

/// A row of buttons. Gives the index of the one that was clicked; Enter clicks the first.
fn buttons(ui: &mut Ui, labels: &[&str]) -> Option<usize> {
    ui.add_space(6.0);
    let clicked = ui.horizontal(|ui| {
        (0..labels.len()).filter(|&index| ui.button(labels[index]).clicked()).last()
    });
    clicked.inner.or(ui.input(|input| input.key_pressed(Key::Enter)).then_some(0))
}

fn closes_if(is_done: bool) -> Fate {
    if is_done { Fate::Closes } else { Fate::Stays }
}

/// Errors point at a column of a line, so they need a font of one width.
fn problem(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).monospace().size(12.0).color(ALERT));
}

pub fn show(context: &egui::Context, app: &mut App, scene: Rect) {
    app.message.take_if(|(_, given)| given.elapsed() > MESSAGE_LASTS);
    if let Some((text, _)) = &app.message {
        let area =
            egui::Area::new(egui::Id::new(text)).order(egui::Order::Foreground).interactable(false);
        area.pivot(Align2::CENTER_TOP).fixed_pos(scene.center_top() + egui::vec2(0.0, 40.0)).show(
            context,
            |ui| {
                ui.set_max_width((scene.width() - 40.0).min(620.0));
                egui::Frame::popup(ui.style()).inner_margin(8).show(ui, |ui| ui.label(text));
            },
        );
    }
    if let Some(opening) = &app.opening {
        let fate = modal(context, &opening.source.activity(), WIDTH, |ui| {
            let share = opening.job.share();
            if share > 0.0 {
                ui.add(egui::ProgressBar::new(share).show_percentage())
            } else {
                ui.spinner()
            };
            closes_if(ui.button("Cancel").clicked())
        });
        if fate == Fate::Closes {
            app.cancel_opening();
        }
    }
    let Some(mut dialog) = app.dialog.take() else { return };
    let fate = match &mut dialog {
        Dialog::Help => {
            modal(context, "Keys", keys::help_width(context.screen_rect().width() - 60.0), |ui| {
                keys::show_help(ui);
                closes_if(buttons(ui, &["Close"]).is_some())
            })
        }
        Dialog::Failure(text) => modal(context, "That did not work", 1.4 * WIDTH, |ui| {
            problem(ui, text);
            closes_if(buttons(ui, &["Close"]).is_some())
        }),
        Dialog::Import { path, problem, answers } => {
            modal(context, "It could not be imported", 1.4 * WIDTH, |ui| {
                import(ui, app, path, problem, answers)
            })
        }
        Dialog::Unsaved(action) => modal(context, "Save your edits first?", WIDTH, |ui| {
            ui.label("The live run has changes that are in no file.");
            let choice = buttons(ui, &["Save…", "Don't save", "Cancel"]);
            match (choice, &app.viewer) {
                (Some(0), Some(viewer)) => {
                    app.dialog = Some(Dialog::Save(Saving {
                        then: Some(*action),
                        ..Saving::new(Content::Work, viewer)
                    }));
                }
                (Some(1), _) => app.insist(*action),
                _ => {}
            }
            closes_if(choice.is_some())
        }),
        Dialog::Save(saving) => modal(context, "Save", WIDTH, |ui| save(ui, app, saving)),
    };
    if fate == Fate::Stays {
        app.dialog.get_or_insert(dialog);
    }
}

fn import(
    ui: &mut Ui,
    app: &mut App,
    path: &Path,
    text: &mut String,
    answers: &mut [String; 4],
) -> Fate {
    problem(ui, text);
    let questions = [
        ("Unit", "m, cm, mm, ft"),
        ("Frames per second", "25"),
        ("Columns", "id,frame,x,y"),
        ("Floor plan", "hall.dxf"),
    ];
    egui::Grid::new("import").show(ui, |ui| {
        for ((question, example), answer) in questions.into_iter().zip(answers.iter_mut()) {
            ui.label(question);
            ui.add_sized([160.0, 22.0], TextEdit::singleline(answer).hint_text(example));
            ui.end_row();
        }
    });
    match buttons(ui, &["Try again", "Cancel"]) {
        Some(0) => match import_options(path, answers) {
            Ok(options) => {
                app.import_answers = answers.clone();
                app.open(Ok(Source::Trajectories(path.to_owned(), options.into())));
            }
            Err(mistake) => {
                *text = mistake;
                return Fate::Stays;
            }
        },
        Some(_) => {}
        None => return Fate::Stays,
    }
    Fate::Closes
}

fn import_options(path: &Path, answers: &[String; 4]) -> Result<ImportOptions, String> {
    let [unit, fps, columns, plan] =
        answers.each_ref().map(|answer| Some(answer.trim()).filter(|answer| !answer.is_empty()));
    let rate =
        |text: &str| text.replace(',', ".").parse().ok().filter(|fps| (1e-6..=1e6).contains(fps));
    let mut options = ImportOptions::default();
    options.unit =
        unit.map(str::parse).transpose().map_err(|problem| format!("the unit: {problem}"))?;
    options.fps = fps
        .map(|text| rate(text).ok_or("give the frames per second as a number above 0"))
        .transpose()?;
    options.columns =
        columns.map(str::parse).transpose().map_err(|problem| format!("the columns: {problem}"))?;
    options.geometry = plan.map(|plan| path.with_file_name("").join(plan));
    Ok(options)
}

/// The part of a proposed name that typing replaces: all but its folder and its extension.
fn stem_range(name: &str) -> CCursorRange {
    let start = name.rfind(std::path::is_separator).map_or(0, |at| at + 1);
    let end = name.rfind('.').filter(|&dot| dot > start).unwrap_or(name.len());
    let cursor = |byte: usize| CCursor::new(name[..byte].chars().count());
    CCursorRange::two(cursor(start), cursor(end))
}

fn save(ui: &mut Ui, app: &mut App, saving: &mut Saving) -> Fate {
    ui.label(faint(match saving.content {
        Content::Picture => "The picture, as .png or .svg",
        Content::Recording => "The recording",
        Content::Work => "The scenario, and beside it the recording of what was played",
    }));
    let mut field = TextEdit::singleline(&mut saving.name).desired_width(f32::INFINITY).show(ui);
    if std::mem::take(&mut saving.is_new) {
        field.state.cursor.set_char_range(Some(stem_range(&saving.name)));
        field.state.store(ui.ctx(), field.response.id);
    }
    // Enter saves, but only a click replaces.
    let (is_entered, replaces) =
        (ui.input(|input| input.key_pressed(Key::Enter)), saving.would_replace());
    field.response.request_focus();
    if replaces {
        ui.colored_label(ALERT, "That is there already.");
    }
    saving.problem.iter().for_each(|text| problem(ui, text));
    let choice = buttons(ui, &[if replaces { "Replace" } else { "Save" }, "Cancel"]);
    let Some(viewer) =
        app.viewer.as_mut().filter(|_| choice == Some(0) && !(replaces && is_entered))
    else {
        return closes_if(choice == Some(1));
    };
    match saving.save(viewer, replaces) {
        Ok(message) => {
            app.say(message);
            saving.then.into_iter().for_each(|action| app.insist(action));
        }
        Err(text) => {
            saving.problem = Some(text);
            return Fate::Stays;
        }
    }
    Fate::Closes
}
