//! Sessions with no window. What they save is checked against a plain run of the saved scenario.

use super::{EditTool, Gesture};
use crate::action::Action;
use crate::open::Source;
use crate::viewer::Viewer;
use cohue_engine::model::{ModelSpec, Values};
use cohue_engine::models;
use cohue_picture::job::Watch;
use cohue_picture::look::Look;
use cohue_shared::geometry::Edges;
use cohue_shared::recording::{Recording, Subject};
use cohue_shared::scenario::Setting;
use glam::{DVec2, dvec2};

struct Player(Viewer);

impl Player {
    fn of(source: Source) -> Self {
        let mut player =
            Self(Viewer::new(source.open(&Watch::default()).unwrap(), Look::default()));
        player.settle();
        player
    }

    fn session(&mut self) -> &mut super::Session {
        self.0.session.as_mut().unwrap()
    }

    /// Gives what the user was told meanwhile.
    fn settle(&mut self) -> String {
        let mut told = String::new();
        loop {
            self.0.advance(0.0);
            self.0.scene.follow(self.0.playback.time(), 0);
            told.extend(self.0.news.take());
            if !self.session().is_busy() && !self.0.scene.is_loading() {
                return told;
            }
            std::thread::yield_now();
        }
    }

    fn play(&mut self, frames: usize) {
        for _ in 0..frames {
            self.0.perform(Action::StepFrames(1));
            self.settle();
        }
    }

    /// Uses a tool at one place or between two, given as shares of the floor.
    #[track_caller]
    fn draw(&mut self, tool: EditTool, places: &[[f64; 2]]) {
        let told = self.try_to_draw(tool, places);
        assert!(!told.contains("not done") && !told.contains("There is no"), "{tool:?}: {told}");
    }

    fn try_to_draw(&mut self, tool: EditTool, places: &[[f64; 2]]) -> String {
        let pane = self.0.live_pane().unwrap();
        let points: Vec<DVec2> = places
            .iter()
            .map(|&place| self.0.scene.panes[pane].plan.bounds.size() * DVec2::from(place))
            .collect();
        let gesture = if let [from, to] = points[..] {
            Gesture::Drag([from, to])
        } else {
            Gesture::Click(points[0])
        };
        self.0.use_tool(tool, gesture, None);
        self.settle()
    }

    #[track_caller]
    fn assert_saves_what_was_played(&mut self) {
        let folder = tempfile::tempdir().unwrap();
        let [scenario, played, again] =
            ["a.toml", "a.cohue", "b.cohue"].map(|name| folder.path().join(name));
        self.session().save(&scenario, false, &[]).unwrap();
        cohue::record_file(&scenario, &again).unwrap();
        cohue::assert_recordings_match(&played, &again);
        let [played, again] = [played, again].map(|path| Recording::open(path).unwrap());
        assert_eq!((played.summary(), played.header()), (again.summary(), again.header()));
        assert!(played.verify(|_| ()).is_empty() && !self.0.has_unsaved_work());
    }
}

fn two_rooms(spec: &ModelSpec) -> Player {
    let mut player = Player::of(Source::empty_floor(spec.kind).unwrap());
    player.draw(EditTool::Wall, &[[0.5, 0.0], [0.5, 1.0]]);
    player.draw(EditTool::People, &[[0.1, 0.3], [0.25, 0.6]]);
    player.draw(EditTool::Door, &[[1.0, 0.5]]);
    assert_eq!(
        player.session().hindrance().is_some(),
        spec.subject == Subject::People,
        "{}",
        spec.kind
    );
    player.draw(EditTool::Door, &[[0.5, 0.5]]);
    player.draw(EditTool::People, &[[0.3, 0.8]]);
    assert_eq!(player.session().hindrance(), None, "{}", spec.kind);
    player
}

#[test]
fn in_every_model_whatever_is_played_is_a_run_of_the_saved_scenario() {
    for spec in models::ALL {
        let mut player = two_rooms(spec);
        let strokes: [(EditTool, &[[f64; 2]]); 9] = [
            (EditTool::People, &[[0.6, 0.1], [0.7, 0.3]]),
            (EditTool::Block, &[[0.15, 0.4], [0.25, 0.5]]),
            (EditTool::Source, &[[0.05, 0.05], [0.15, 0.2]]),
            (EditTool::Hazard, &[[0.8, 0.8]]),
            (EditTool::Goal(1), &[[0.1, 0.9]]),
            (EditTool::Door, &[[0.3, 0.0]]),
            (EditTool::Shutter, &[[1.0, 0.5]]),
            (EditTool::Eraser, &[[0.1, 0.35], [0.3, 0.55]]),
            (EditTool::People, &[[0.9, 0.1]]),
        ];
        for (tool, places) in strokes {
            player.play(2);
            player.draw(tool, places);
        }
        player.0.perform(Action::Transfer);
        let number = spec.parameters.iter().rfind(|known| {
            matches!(known.values, Values::Number { default, .. } if default > 0.0)
                && known.name != "cell"
                && !known.name.starts_with("proba")
        });
        let Some((name, Some(Setting::Number(default)))) =
            number.map(|known| (known.name, known.default_setting()))
        else {
            unreachable!()
        };
        player.0.edit(|editor, _| {
            editor.set_parameter(name, Setting::Number(0.5 * default));
            Ok(())
        });
        player.settle();
        if spec.subject == Subject::Flock {
            for (edges, place) in [(Edges::Open, [0.2, 0.2]), (Edges::Wall, [0.9, 0.9])] {
                player.0.edit(|editor, _| {
                    editor.set_edges(edges);
                    Ok(())
                });
                player.settle();
                player.draw(EditTool::Steer, &[place]);
                player.play(5);
            }
        }
        // An edit in the past, and one that is undone.
        player.0.perform(Action::StepFrames(-9));
        player.settle();
        player.draw(EditTool::Wall, &[[0.7, 0.6], [0.9, 0.7]]);
        player.play(3);
        player.draw(EditTool::Hazard, &[[0.2, 0.5]]);
        player.0.perform(Action::Undo);
        player.play(20);
        let kinds = player.session().scenario().events.len();
        assert_eq!(kinds, if spec.subject == Subject::Flock { 17 } else { 13 }, "{}", spec.kind);
        player.assert_saves_what_was_played();
    }
}

#[test]
fn edits_made_in_one_pause_share_its_moment_and_a_run_that_is_over_can_be_revived() {
    let mut player = two_rooms(&models::ALL[0]);
    player.play(20);
    player.draw(EditTool::Eraser, &[[0.0, 0.0], [0.45, 1.0]]);
    player.draw(EditTool::Hazard, &[[0.1, 0.1]]);
    assert!(player.session().scenario().events.iter().all(|event| event.at == 2.0));
    player.play(5);
    assert_eq!((player.0.playback.time(), player.0.is_growing()), (2.1, false));
    player.0.perform(Action::StepFrames(-1));
    player.0.perform(Action::StepFrames(1));
    player.draw(EditTool::People, &[[0.95, 0.5]]);
    player.play(30);
    assert!(player.0.playback.time() > 2.2 && !player.0.is_growing());
    player.assert_saves_what_was_played();
}

#[test]
fn a_wall_over_people_moves_them_out_and_one_over_everything_is_refused() {
    let mut player = two_rooms(&models::ALL[0]);
    player.play(3);
    player.draw(EditTool::Block, &[[0.05, 0.25], [0.35, 0.65]]);
    let pane = &player.0.scene.panes[0];
    assert!(!pane.plan.floor.contains(dvec2(4.0, 5.0)) && pane.bodies().count() > 15);
    assert!(pane.bodies().all(|body| pane.plan.floor.contains(body.position.truncate())));
    let before = player.session().scenario().clone();
    assert!(player.try_to_draw(EditTool::Block, &[[0.0, 0.0], [1.0, 1.0]]).contains("not done"));
    assert_eq!(*player.session().scenario(), before);
}

#[test]
fn a_branch_equals_its_original_until_it_is_edited() {
    let Source::Recording(original) = Source::of("door".as_ref()).unwrap() else { unreachable!() };
    let mut player = Player::of(Source::branch(&original, 300).unwrap());
    assert_eq!(player.0.scene.panes[0].recording().summary().hash, original.summary().hash);
    player.0.playback.seek(30.0);
    player.settle();
    player.draw(EditTool::Hazard, &[[0.65, 0.5]]);
    let branch = player.0.scene.panes[0].recording();
    let first = cohue_shared::compare::Comparison::first_difference(&original, branch).unwrap();
    assert_eq!(first.unwrap().frame, 301);
    player.assert_saves_what_was_played();
}
