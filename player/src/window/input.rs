//! Hands the input to the widgets one key or button at a time.
//!
//! Widgets take all the input of a picture as simultaneous. When pictures are slow, as with a huge crowd
//! or a remote display, a quick drag would move nothing, and what is typed would miss its field.

use macroquad::miniquad::{EventHandler, KeyCode, KeyMods, MouseButton};
use std::collections::VecDeque;
use std::mem::discriminant;

#[derive(Debug, Clone, Copy)]
pub enum Input {
    Motion([f32; 2]),
    Wheel([f32; 2]),
    Press(MouseButton, [f32; 2]),
    Release(MouseButton, [f32; 2]),
    /// One stroke gives a key and often a character, in an order that depends on the system.
    KeyDown(KeyCode, KeyMods),
    Character(char, KeyMods),
    KeyUp(KeyCode, KeyMods),
}

impl Input {
    fn can_share_a_picture(self, other: Self) -> bool {
        match (self, other) {
            (Self::Press(..) | Self::Release(..), _) | (_, Self::Press(..) | Self::Release(..)) => {
                false
            }
            // Or a key without a character would be paired with that of the next stroke.
            (Self::KeyUp(..), Self::KeyDown(..) | Self::Character(..)) => false,
            (Self::KeyDown(..) | Self::Character(..), _) => {
                discriminant(&self) != discriminant(&other)
            }
            _ => true,
        }
    }
}

#[derive(Default)]
pub struct Backlog(VecDeque<Input>);

impl Backlog {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The oldest input, as far as it can be acted on together.
    pub fn for_one_picture(&mut self) -> Vec<Input> {
        let mut taken: Vec<Input> = Vec::new();
        while let Some(&next) = self.0.front()
            && taken.iter().all(|earlier| earlier.can_share_a_picture(next))
        {
            taken.extend(self.0.pop_front());
        }
        taken
    }

    /// For a button that is known to be down. macroquad reports a release whenever the pointer enters
    /// the window, which would end a drag that strays outside.
    pub fn forget_false_release(&mut self, button: MouseButton) {
        let last = self.0.iter().rposition(
            |input| matches!(input, Input::Press(own, _) | Input::Release(own, _) if *own == button),
        );
        if let Some(at) = last.filter(|&at| matches!(self.0[at], Input::Release(..))) {
            self.0.remove(at);
        }
    }

    /// A held key is not queued behind another, or it would go on acting after it is let go.
    fn add_stroke(&mut self, input: Input, is_repeat: bool) {
        if !is_repeat || self.0.iter().all(|waiting| discriminant(waiting) != discriminant(&input))
        {
            self.0.push_back(input);
        }
    }
}

impl EventHandler for Backlog {
    fn update(&mut self) {}

    fn draw(&mut self) {}

    fn mouse_motion_event(&mut self, x: f32, y: f32) {
        self.0.push_back(Input::Motion([x, y]));
    }

    fn mouse_wheel_event(&mut self, x: f32, y: f32) {
        self.0.push_back(Input::Wheel([x, y]));
    }

    fn mouse_button_down_event(&mut self, button: MouseButton, x: f32, y: f32) {
        self.0.push_back(Input::Press(button, [x, y]));
    }

    fn mouse_button_up_event(&mut self, button: MouseButton, x: f32, y: f32) {
        if button != MouseButton::Unknown {
            self.forget_false_release(button);
            self.0.push_back(Input::Release(button, [x, y]));
        }
    }

    fn char_event(&mut self, character: char, held: KeyMods, is_repeat: bool) {
        // Windows reports AltGr as Ctrl and Alt, and what is typed with Ctrl counts as no text.
        let modifiers = KeyMods { ctrl: held.ctrl && !held.alt, ..held };
        self.add_stroke(Input::Character(character, modifiers), is_repeat);
    }

    fn key_down_event(&mut self, key: KeyCode, modifiers: KeyMods, is_repeat: bool) {
        self.add_stroke(Input::KeyDown(key, modifiers), is_repeat);
    }

    fn key_up_event(&mut self, key: KeyCode, mut modifiers: KeyMods) {
        // X11 gives them as they were before the key went up.
        match key {
            KeyCode::LeftShift | KeyCode::RightShift => modifiers.shift = false,
            KeyCode::LeftControl | KeyCode::RightControl => modifiers.ctrl = false,
            KeyCode::LeftAlt | KeyCode::RightAlt => modifiers.alt = false,
            KeyCode::LeftSuper | KeyCode::RightSuper => modifiers.logo = false,
            _ => {}
        }
        self.0.push_back(Input::KeyUp(key, modifiers));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Feeds in a letter for each event, and gives them back with a space between pictures.
    /// `K` and `C` are the repeats of a held key.
    fn pictures(events: &str) -> String {
        let (mut backlog, none) = (Backlog::default(), KeyMods::default());
        for event in events.chars() {
            match event.to_ascii_lowercase() {
                'm' => backlog.mouse_motion_event(0.0, 0.0),
                'w' => backlog.mouse_wheel_event(0.0, 1.0),
                'p' => backlog.mouse_button_down_event(MouseButton::Left, 0.0, 0.0),
                'r' => backlog.mouse_button_up_event(MouseButton::Left, 0.0, 0.0),
                'k' => backlog.key_down_event(KeyCode::G, none, event.is_uppercase()),
                'c' => backlog.char_event('g', none, event.is_uppercase()),
                _ => backlog.key_up_event(KeyCode::G, none),
            }
        }
        let letter = |input: Input| match input {
            Input::Motion(_) => 'm',
            Input::Wheel(_) => 'w',
            Input::Press(..) => 'p',
            Input::Release(..) => 'r',
            Input::KeyDown(..) => 'k',
            Input::Character(..) => 'c',
            Input::KeyUp(..) => 'u',
        };
        let mut pictures: Vec<String> = Vec::new();
        while !backlog.is_empty() {
            pictures.push(backlog.for_one_picture().into_iter().map(letter).collect());
        }
        pictures.join(" ")
    }

    #[test]
    fn a_drag_takes_a_picture_for_each_of_its_parts_and_mere_motion_never_lags() {
        assert_eq!(pictures("mmpmmmrm"), "mm p mmm r m");
        assert_eq!(pictures("pmrmrprr"), "p mm r p r", "only the last of several releases is real");
        assert_eq!(pictures("mwmwmwmm"), "mwmwmwmm");
    }

    #[test]
    fn each_stroke_has_a_picture_to_itself_whichever_half_comes_first() {
        assert_eq!(pictures("ckuckckuu"), "cku ck ckuu");
        assert_eq!(pictures("kcukckcuu"), "kcu kc kcuu");
        assert_eq!(pictures("kckuucku"), "kc kuu cku", "Ctrl and a letter, and then a letter");
    }

    #[test]
    fn a_held_key_builds_up_no_backlog() {
        assert_eq!(pictures("CKCKCKCKu"), "cku");
    }
}
