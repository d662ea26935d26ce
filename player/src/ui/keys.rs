//! The keys, and the help that lists them, from one table.

use super::faint;
use crate::action::{Action as A, Switch};
use crate::live::EditTool as E;
use crate::viewer::Tool;
use cohue_picture::look::Map;
use egui::{Event, Key, Ui};

/// A key as the help writes it, such as `Ctrl+S`, with what it does. Letters and signs go by what is
/// typed, since they are on different keys in each layout.
type Binding = (&'static str, A);
/// A line of the help: what some keys do. With no keys, the text before a colon names the gesture.
type Line = (&'static str, &'static [Binding]);

const SECTIONS: &[(&str, &[Line])] = &[
    (
        "Time",
        &[
            ("play or pause", &[("Space", A::PlayOrPause)]),
            ("one frame back or on", &[("Left", A::StepFrames(-1)), ("Right", A::StepFrames(1))]),
            ("the same", &[(",", A::StepFrames(-1)), (".", A::StepFrames(1))]),
            (
                "five seconds",
                &[("PageUp", A::SkipSeconds(-5.0)), ("PageDown", A::SkipSeconds(5.0))],
            ),
            ("to the start or the end", &[("Home", A::ToStart), ("End", A::ToEnd)]),
            (
                "faster, slower, real time",
                &[("Up", A::Faster), ("Down", A::Slower), ("0", A::NormalSpeed)],
            ),
            ("backward or forward", &[("B", A::Reverse)]),
            ("go to a time", &[("G", A::TypeTime)]),
            ("jump to the worst moment", &[("J", A::ToWorst)]),
            (
                "start, end, clear a range",
                &[("I", A::StartRangeHere), ("O", A::EndRangeHere), ("X", A::ClearRange)],
            ),
            ("loop", &[("L", A::ToggleLoop)]),
        ],
    ),
    (
        "Picture",
        &[
            ("density heatmap", &[("H", A::ToggleMap(Map::Density))]),
            ("next map", &[("M", A::NextMap)]),
            ("next colouring", &[("C", A::NextColouring)]),
            (
                "agents, trails",
                &[("A", A::Toggle(Switch::Agents)), ("T", A::Toggle(Switch::Trails))],
            ),
            (
                "heading, goal arrows",
                &[("V", A::Toggle(Switch::Headings)), ("Shift+V", A::Toggle(Switch::Goals))],
            ),
            ("visibility graph", &[("Shift+G", A::Toggle(Switch::Graph))]),
            ("head counts", &[("N", A::Toggle(Switch::Counts))]),
            ("Drag: pan; in 3-D, orbit", &[]),
            ("Right drag: pan", &[]),
            (
                "zoom, as the wheel does",
                &[("+", A::Zoom(1.25)), ("=", A::Zoom(1.25)), ("-", A::Zoom(0.8))],
            ),
            ("fit the whole plan", &[("F", A::FitView)]),
            ("one floor: lower, higher", &[("[", A::StepFloor(false)), ("]", A::StepFloor(true))]),
            (
                "all floors, stacked in 3-D",
                &[("Shift+B", A::AllFloors), ("Shift+F", A::ToggleStack)],
            ),
            ("floors nearer, farther apart", &[("{", A::Spread(0.8)), ("}", A::Spread(1.25))]),
        ],
    ),
    (
        "Study",
        &[
            ("Click: an agent's figures and path", &[]),
            ("follow that agent", &[("U", A::ToggleFollowing)]),
            (
                "draw a line, an area",
                &[("Shift+L", A::Use(Tool::Line)), ("Shift+A", A::Use(Tool::Area))],
            ),
            ("overlay two runs", &[("K", A::Toggle(Switch::Overlay))]),
            ("their first difference", &[("Shift+J", A::ToFirstDifference)]),
            ("open, compare", &[("Ctrl+O", A::Gallery), ("Ctrl+K", A::Compare)]),
            ("save, save a picture", &[("Ctrl+S", A::Save), ("Ctrl+P", A::SavePicture)]),
            ("side panel", &[("S", A::TogglePanel)]),
            ("Ctrl + or -: larger, smaller text", &[]),
            ("cancel, let go", &[("Escape", A::Back)]),
            ("this help", &[("?", A::ToggleHelp), ("F1", A::ToggleHelp)]),
            ("quit", &[("Q", A::Quit)]),
        ],
    ),
    (
        "Edit",
        &[
            ("branch here, play live", &[("Ctrl+B", A::Branch), ("Ctrl+L", A::PlayLive)]),
            ("people, source", &[("P", edit(E::People)), ("R", edit(E::Source))]),
            ("wall, rectangle", &[("W", edit(E::Wall)), ("Shift+W", edit(E::Block))]),
            ("door, open or close", &[("D", edit(E::Door)), ("Shift+D", edit(E::Shutter))]),
            ("erase, stair", &[("E", edit(E::Eraser)), ("Shift+E", edit(E::Stair))]),
            (
                "move a group's goal",
                &[
                    ("1", edit(E::Goal(0))),
                    ("2", edit(E::Goal(1))),
                    ("3", edit(E::Goal(2))),
                    ("4", edit(E::Goal(3))),
                ],
            ),
            ("one group into another", &[("Shift+T", A::Transfer)]),
            ("hazard", &[("Z", edit(E::Hazard))]),
            ("steer, add a drone", &[("Y", edit(E::Steer)), ("Shift+Y", edit(E::Drone))]),
            ("snapping", &[("Shift+S", A::ToggleSnapping)]),
            ("undo, redo", &[("Ctrl+Z", A::Undo), ("Ctrl+Y", A::Redo)]),
        ],
    ),
];

const fn edit(tool: E) -> A {
    A::Use(Tool::Edit(tool))
}

const COLUMN_WIDTH: f32 = 330.0;

fn bindings() -> impl Iterator<Item = &'static Binding> {
    SECTIONS.iter().flat_map(|section| section.1).flat_map(|line| line.1)
}

/// The first key that asks for an action.
pub fn name_of(action: A) -> Option<&'static str> {
    bindings().find(|binding| binding.1 == action).map(|binding| binding.0)
}

/// What the table would call an event.
fn spelled(event: &Event) -> Option<String> {
    match event {
        Event::Key { key, pressed: true, modifiers, .. } => {
            let is_letter = (Key::A..=Key::Z).contains(key);
            let is_typed = key.symbol_or_name().chars().all(|sign| sign.is_ascii_graphic())
                && key.symbol_or_name().len() == 1;
            let held = if modifiers.command {
                "Ctrl+"
            } else if modifiers.shift && is_letter {
                "Shift+"
            } else {
                ""
            };
            (is_letter || !is_typed).then(|| format!("{held}{}", key.name()))
        }
        Event::Text(text) if text != " " && !text.chars().any(char::is_alphabetic) => {
            Some(text.clone())
        }
        _ => None,
    }
}

/// What the keys pressed since the last picture ask for.
pub fn pressed(context: &egui::Context) -> Vec<A> {
    let focused = context.memory(|memory| memory.focused());
    if focused.is_some_and(|id| egui::TextEdit::load_state(context, id).is_some()) {
        return Vec::new();
    }
    // A button with the focus would take the space bar as a click as well.
    context.memory_mut(|memory| memory.stop_text_input());
    let action =
        |name: String| bindings().find(|binding| binding.0 == name).map(|binding| binding.1);
    context.input(|input| input.events.iter().filter_map(spelled).filter_map(action).collect())
}

/// The width that the help takes, if there is `room`.
pub fn help_width(room: f32) -> f32 {
    let columns = [4.0, 2.0].into_iter().find(|columns| columns * COLUMN_WIDTH <= room);
    columns.unwrap_or(1.0) * COLUMN_WIDTH
}

pub fn show_help(ui: &mut Ui) {
    let count = ((ui.available_width() / COLUMN_WIDTH).round() as usize).max(1);
    for sections in SECTIONS.chunks(count) {
        ui.columns(count, |columns| {
            for (ui, (title, lines)) in columns.iter_mut().zip(sections) {
                ui.label(egui::RichText::new(*title).size(16.0));
                egui::Grid::new(title).min_row_height(16.0).spacing([12.0, 2.0]).show(ui, |ui| {
                    for (meaning, keys) in *lines {
                        let names = keys.iter().map(|key| key.0).collect::<Vec<_>>().join("  ");
                        let (names, meaning) =
                            meaning.split_once(": ").unwrap_or((&names, meaning));
                        ui.label(egui::RichText::new(names).size(13.0));
                        ui.label(faint(meaning).size(13.0));
                        ui.end_row();
                    }
                });
                ui.add_space(8.0);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_key_does_two_things_and_the_manual_lists_each() {
        let page = |name| {
            std::fs::read_to_string(format!("{}/../docs/{name}.md", env!("CARGO_MANIFEST_DIR")))
        };
        let manual = page("player").unwrap() + &page("live").unwrap();
        for (name, _) in bindings() {
            assert_eq!(bindings().filter(|other| other.0 == *name).count(), 1, "{name}");
            assert!(manual.contains(&format!("`{name}`")), "{name} is not in the manual");
        }
    }
}
