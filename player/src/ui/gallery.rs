//! The gallery: a card for each recording and built-in, and the folder's other files.

use super::paint::upload;
use super::{ACCENT, ALERT, FAINT, PANEL, TEXT, faint, ink, small_font};
use crate::action::Action;
use crate::app::App;
use crate::gallery::{Card, Gallery, PICTURE_SIZE};
use crate::open::Source;
use cohue_shared::colour;
use egui::{Color32, FontId, Rect, RichText, Sense, Stroke, Ui, pos2, vec2};
use std::path::{Path, PathBuf};

const WORDS_HEIGHT: f32 = 70.0;
/// A folder of thousands of files would otherwise take seconds to lay out.
const MOST_BUTTONS: usize = 300;

enum Choice {
    Open(Result<Source, String>),
    Folder(PathBuf),
    Act(Action),
}

pub fn show(context: &egui::Context, app: &mut App) {
    let (can_return, title) =
        (app.viewer.is_some(), if app.is_comparing { "Compare with" } else { "Cohue" });
    let is_comparing = app.is_comparing;
    let Some(gallery) = &mut app.gallery else { return };
    let mut choice = None;
    let frame = |fill| egui::Frame::new().fill(fill).inner_margin(egui::Margin::symmetric(20, 10));
    egui::TopBottomPanel::top("gallery").frame(frame(PANEL)).show(context, |ui| {
        ui.horizontal(|ui| {
            ui.label(RichText::new(title).size(20.0));
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                let mut offer = |label: &str, action| {
                    ui.button(label).clicked().then(|| choice = Some(Choice::Act(action)))
                };
                offer("Quit", Action::Quit);
                can_return.then(|| offer("Back", Action::Back));
                let floor = (!is_comparing).then(|| {
                    ui.button("Empty floor")
                        .on_hover_text("Draw a plan, and play with a live crowd")
                });
                if floor.is_some_and(|button| button.clicked()) {
                    choice = Some(Choice::Open(Source::empty_floor("walk")));
                }
                let field = egui::TextEdit::singleline(&mut gallery.typed)
                    .hint_text("Type the path of a file or folder");
                let field = ui.add(field.desired_width((ui.available_width() - 20.0).min(300.0)));
                if field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) {
                    let path = gallery.folder.join(gallery.typed.trim().trim_matches('"'));
                    choice = Some(if path.is_dir() {
                        Choice::Folder(path)
                    } else {
                        Choice::Open(Source::of(&path))
                    });
                }
            });
        });
    });
    egui::CentralPanel::default().frame(frame(ink(colour::BACKGROUND))).show(context, |ui| {
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let own = gallery.cards.partition_point(|card| card.built_in.is_none());
            ui.add(egui::Label::new(faint(format!("In {}", gallery.folder.display()))).truncate());
            choice = files(ui, gallery).or(choice.take());
            choice = cards(ui, gallery, 0..own, is_comparing).or(choice.take());
            ui.add_space(8.0);
            ui.label(faint("Built in"));
            choice = cards(ui, gallery, own..gallery.cards.len(), is_comparing).or(choice.take());
        });
    });
    match choice {
        Some(Choice::Open(source)) => app.open(source),
        Some(Choice::Folder(folder)) => *gallery = Gallery::of(&folder),
        Some(Choice::Act(action)) => app.perform(action),
        None => {}
    }
}

/// Buttons for the folders around, and for what can be simulated or imported.
fn files(ui: &mut Ui, gallery: &Gallery) -> Option<Choice> {
    let name = |path: &Path| path.file_name().unwrap_or_default().display().to_string();
    let up = gallery.folder.parent().map(|parent| ("⬆ Up".to_owned(), parent));
    let folders =
        gallery.folders.iter().map(|folder| (format!("🗀 {}", name(folder)), folder.as_path()));
    let files = gallery.other_files.iter().map(|file| (name(file), file.as_path()));
    let mut chosen = None;
    ui.horizontal_wrapped(|ui| {
        for (label, path) in
            up.into_iter().chain(folders.take(MOST_BUTTONS)).chain(files.take(MOST_BUTTONS))
        {
            if ui.add(egui::Button::new(label).wrap_mode(egui::TextWrapMode::Extend)).clicked() {
                chosen = Some(if path.is_dir() {
                    Choice::Folder(path.to_owned())
                } else {
                    Choice::Open(Source::of(path))
                });
            }
        }
        if gallery.folders.len().max(gallery.other_files.len()) > MOST_BUTTONS {
            ui.label(faint("and more: type the name above"));
        }
    });
    chosen
}

fn cards(
    ui: &mut Ui,
    gallery: &mut Gallery,
    indices: std::ops::Range<usize>,
    is_comparing: bool,
) -> Option<Choice> {
    let mut chosen = None;
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(14.0, 14.0);
        for index in indices {
            let (area, response) =
                ui.allocate_exact_size(PICTURE_SIZE + vec2(0.0, WORDS_HEIGHT), Sense::click());
            if ui.is_rect_visible(area) {
                gallery.want_preview(index, ui.ctx().pixels_per_point());
                draw_card(ui, area, &gallery.cards[index], response.hovered());
            }
            if response.on_hover_cursor(egui::CursorIcon::PointingHand).clicked() {
                chosen = Some(Choice::Open(gallery.cards[index].source()));
            }
            if !is_comparing && ui.rect_contains_pointer(area) {
                let corner =
                    Rect::from_min_size(area.right_top() + vec2(-82.0, 6.0), vec2(76.0, 24.0));
                let mut over = ui.new_child(egui::UiBuilder::new().max_rect(corner));
                if over.put(corner, egui::Button::new("Play live")).clicked() {
                    chosen = Some(Choice::Open(
                        gallery.cards[index].source().and_then(|source| source.live()),
                    ));
                }
            }
        }
    });
    chosen
}

fn draw_card(ui: &Ui, area: Rect, card: &Card, is_hovered: bool) {
    let painter = ui.painter();
    painter.rect_filled(area, 4.0, PANEL);
    let (line, colour) = match &card.preview {
        Some(Ok((image, line))) => {
            let id = egui::Id::new((&card.path, line));
            let known = ui.data(|data| data.get_temp::<egui::TextureHandle>(id));
            let texture = known.unwrap_or_else(|| upload(ui.ctx(), image));
            let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
            painter.image(
                texture.id(),
                Rect::from_min_size(area.min, PICTURE_SIZE),
                whole,
                Color32::WHITE,
            );
            ui.data_mut(|data| data.insert_temp(id, texture));
            (line.as_str(), FAINT)
        }
        Some(Err(problem)) => {
            (problem.rsplit(&card.name).next().unwrap_or_default().trim_start_matches(": "), ALERT)
        }
        None => ("", FAINT),
    };
    let line = card
        .built_in
        .map_or(line, |built_in| built_in.summary().split(". ").next().unwrap_or_default());
    let mut corner = area.min + vec2(8.0, PICTURE_SIZE.y + 4.0);
    for (text, font, colour, rows) in [
        (&*card.name, FontId::proportional(15.0), TEXT, 1),
        (line.trim_end_matches('.'), small_font(), colour, 3),
    ] {
        let mut layout =
            egui::text::LayoutJob::simple(text.to_owned(), font, colour, area.width() - 16.0);
        layout.wrap.max_rows = rows;
        let words = ui.fonts(|fonts| fonts.layout_job(layout));
        let height = words.size().y;
        painter.galley(corner, words, colour);
        corner.y += height + 1.0;
    }
    let rim = if is_hovered { Stroke::new(1.5, ACCENT) } else { Stroke::new(1.0, super::RAISED) };
    painter.rect_stroke(area, 4.0, rim, egui::StrokeKind::Inside);
}
