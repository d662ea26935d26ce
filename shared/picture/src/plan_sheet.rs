//! What was understood of a plan: its floor, its exits, and all that may be amiss. `cohue check` saves it, and the
//! player shows it.

use crate::camera::{Camera, View};
use crate::compose::{flights, scale_bar, stages, visible};
use crate::drawing::{Drawing, Item, Pen, SMALL, Surface, faded, ring, solid};
use crate::font;
use cohue_shared::colour::{self, DOOR, Rgb};
use cohue_shared::geometry::{self, ExitState, Plan, Rect as Bounds, Region};
use cohue_shared::plan_file::{Layer, Reading, Role};
use cohue_shared::scenario::{Scenario, Start};
use cohue_shared::text::rounded;
use emath::{Align2, Pos2, Rect, pos2, vec2};
use glam::DVec2;
use std::sync::Arc;

/// With more doors and queues than this, their names would hide the plan.
const MOST_STAGES_NAMED: usize = 16;
const MARGIN: f32 = 16.0;
const LINE: f32 = 17.0;
const KEY_HEIGHT: f32 = 44.0;
const NOTES_WIDTH: f32 = 340.0;
/// A floor that stands out from what is around it, since that is the question here.
const FLOOR: Rgb = [0x2f, 0x3d, 0x52];
const LEFT_OUT: Rgb = [0x8d, 0x7a, 0xa8];
const START: Rgb = colour::MEASURE;

/// The colour that a layer with a role is drawn in.
pub fn colour_of(role: Role) -> Rgb {
    match role {
        Role::Exit => colour::EXIT,
        Role::Wall | Role::Obstacle => colour::WALL,
        Role::Floor => colour::MARK,
        Role::Door => DOOR,
        Role::Start => START,
        Role::LeftOut => LEFT_OUT,
    }
}

/// A layer's role, and how much is on it.
pub fn describe(layer: &Layer) -> String {
    let hidden = if layer.is_hidden { ", hidden" } else { "" };
    format!("{} ({}{hidden})", layer.role.name(), layer.count)
}

/// An exit in a few words.
pub fn describe_exit(plan: &Plan, exit: usize) -> String {
    let width = rounded(plan.exit_width(exit), 2);
    plan.door(exit)
        .map_or(format!("an area {width} m across"), |_| format!("a door {width} m wide"))
}

pub struct PlanSheet {
    pub plan: Plan,
    pub reading: Reading,
    starts: Region,
    /// The floor, the solids, the pockets, and the exits, each with its colour.
    surfaces: Vec<(Arc<Surface>, [u8; 4])>,
}

impl PlanSheet {
    /// Of a scenario, as far as it is sound, and of its plan file.
    pub fn new(scenario: &Scenario, reading: Option<Reading>) -> Self {
        let (mut reading, plan) = (
            reading.unwrap_or_default(),
            scenario.plan().unwrap_or_else(|_| scenario.rough_plan()),
        );
        let off_the_floor = reading.pockets.difference(&plan.floor);
        reading.pockets = Region::union(plan.pockets().iter().chain([&off_the_floor]));
        let laid_out = scenario.laid_out();
        let groups = laid_out.iter().flat_map(|scenario| &scenario.groups);
        let shapes = groups.filter_map(|group| match &group.start {
            Start::Within(shape) => shape.region().ok(),
            _ => None,
        });
        let starts = Region::union(shapes.collect::<Vec<_>>().iter().chain([&reading.plan.start]));
        let solids = Region::union([&plan.solid, &reading.indoors.difference(&plan.floor)]);
        let surfaces = vec![
            (Surface::of([&plan.floor]), solid(FLOOR)),
            (Surface::of([&solids.difference(&reading.pockets)]), solid(colour::OBSTACLE)),
            (Surface::of([&reading.pockets]), faded(colour::ALERT, 0.3)),
            (Surface::of(plan.exits.iter().map(|exit| &exit.region)), faded(colour::EXIT, 0.45)),
        ];
        Self { plan, reading, starts, surfaces }
    }

    /// The extent of what is used, or if nothing is, of all that is drawn.
    pub fn bounds(&self) -> Bounds {
        let of_layers = |is_used: bool| {
            let layers = self.reading.layers.iter().filter(|layer| {
                (layer.role != Role::LeftOut) == is_used || self.reading.format == "PNG"
            });
            Bounds::around(layers.flat_map(|layer| layer.paths.iter().flatten().copied()))
        };
        let exits = self.plan.exits.iter().map(|exit| exit.region.bounds());
        let all = [self.plan.floor.bounds(), of_layers(true)]
            .into_iter()
            .chain(exits)
            .flatten()
            .reduce(Bounds::union);
        let all = all.filter(|_| self.plan.building.is_none()).or(self
            .plan
            .building
            .as_ref()
            .map(|_| self.plan.bounds));
        let all = all.or_else(|| of_layers(false)).unwrap_or(self.plan.bounds);
        all.grown(0.02 * all.size().max_element() + 1e-6)
    }

    /// Where the plan lies within `area`, above its key.
    pub fn plan_area(area: Rect) -> Rect {
        area.with_max_y(area.max.y - KEY_HEIGHT)
    }

    /// The plan with its key. `stressed` is the index of a layer to bring out.
    pub fn draw(&self, area: Rect, camera: &Camera, stressed: Option<usize>) -> Drawing {
        let (mut drawing, view) = (Drawing::default(), camera.view(Self::plan_area(area), None));
        drawing.add(Item::Clip(view.screen));
        drawing.block(view.screen, colour::BACKGROUND);
        for (surface, colour) in &self.surfaces {
            drawing.add(Item::Fill(Arc::clone(surface), view, *colour));
        }
        let Reading { layers, doors, gaps, seals, .. } = &self.reading;
        for role in [Role::LeftOut, Role::Floor, Role::Door, Role::Obstacle, Role::Wall, Role::Exit]
        {
            let paths = layers
                .iter()
                .filter(|layer| layer.role == role)
                .flat_map(|layer| on_screen(view, layer));
            drawing.lines(paths.collect(), Pen::new(0.8, faded(colour_of(role), 0.6)));
        }
        drawing.lines(visible(view, self.plan.floor.edges()), Pen::new(1.2, solid(colour::WALL)));
        drawing
            .lines(visible(view, self.starts.edges()), Pen::new(1.0, faded(START, 0.8)).dashed());
        drawing.lines(visible(view, doors.iter().copied()), Pen::new(2.0, solid(DOOR)));
        let rings = |gaps: &[[DVec2; 2]], least: f32| {
            let around = |ends: Vec<Pos2>| {
                ring(ends[0].lerp(ends[1], 0.5), least + 0.5 * ends[0].distance(ends[1]))
            };
            visible(view, gaps.iter().copied()).into_iter().map(around).collect()
        };
        drawing.lines(rings(seals, 2.5), Pen::new(1.0, faded(colour::ALERT, 0.8)));
        drawing.lines(rings(gaps, 7.0), Pen::new(1.2, solid(colour::DANGER)));
        drawing.lines(visible(view, gaps.iter().copied()), Pen::new(3.0, solid(colour::DANGER)));
        if let Some(layer) = stressed.and_then(|layer| layers.get(layer)) {
            drawing.lines(on_screen(view, layer).collect(), Pen::new(2.0, solid(colour::MEASURE)));
        }
        if let Some(building) = &self.plan.building {
            flights::treads(&mut drawing, &self.plan, view);
            flights::titles(&mut drawing, building, view, |_| None);
            // A building that is refused has no flights, only their outlines.
            let outlines = self
                .plan
                .lines
                .iter()
                .filter(|_| building.flights().is_empty() && self.plan.exits.is_empty());
            drawing.lines(
                visible(view, outlines.map(|line| [line.from, line.to])),
                Pen::new(1.2, solid(colour::MARK)),
            );
        }
        self.draw_exits_and_labels(&mut drawing, view);
        drawing.add(Item::Clip(area));
        self.draw_key(&mut drawing, area.with_min_y(view.screen.max.y), view);
        drawing
    }

    fn draw_exits_and_labels(&self, drawing: &mut Drawing, view: View) {
        let (plan, mut labels) = (&self.plan, Vec::new());
        for (index, exit) in plan.exits.iter().enumerate() {
            drawing.lines(visible(view, exit.region.edges()), Pen::new(1.2, solid(colour::EXIT)));
            let thresholds = plan.door(index).into_iter().flat_map(|door| &door.thresholds);
            drawing.lines(
                visible(view, thresholds.map(|line| [line.from, line.to])),
                Pen::new(3.5, solid(colour::EXIT)),
            );
            let later = if plan.exit_state(index) == ExitState::Absent { ", later" } else { "" };
            let label = format!(
                "{}: {} {} m{later}",
                exit.name,
                plan.exit_kind(index).name(),
                rounded(plan.exit_width(index), 2)
            );
            labels.extend(exit.region.bounds().map(|bounds| (bounds, label, colour::EXIT)));
        }
        let mut stages = stages::draw(drawing, plan, view, &[]);
        if stages.len() > MOST_STAGES_NAMED {
            stages.clear();
        }
        labels.extend(
            stages.into_iter().filter_map(|(place, name, colour)| Some((place?, name, colour))),
        );
        let gaps = self.reading.gaps.iter();
        labels.extend(gaps.map(|&[a, b]| {
            (Bounds::new(a, b), format!("gap {} m", rounded(a.distance(b), 2)), colour::DANGER)
        }));
        let mut taken: Vec<Rect> = Vec::new();
        for (bounds, text, colour) in labels {
            let (place, size) =
                (view.area_of(bounds), font::measure(&text, SMALL) + vec2(8.0, 2.0));
            let outward = place.center() - view.to_screen(plan.bounds.centre());
            let step = (0.5 * (place.size() + size) + vec2(9.0, 9.0))
                * vec2(outward.x.signum(), outward.y.signum());
            let choices =
                [vec2(0.0, step.y), vec2(step.x, 0.0), vec2(-step.x, 0.0), vec2(0.0, -step.y)];
            let order = if place.height() > place.width() { [1, 2, 0, 3] } else { [0, 3, 1, 2] };
            let is_free = |label: &Rect| {
                view.screen.contains_rect(*label)
                    && !taken.iter().any(|other| other.intersects(*label))
            };
            if let Some(label) = order
                .map(|choice| Rect::from_center_size(place.center() + choices[choice], size))
                .into_iter()
                .find(is_free)
            {
                drawing.add(Item::Block(label, faded(colour::BACKGROUND, 0.85)));
                drawing.text(label.center(), Align2::CENTER_CENTER, &text, SMALL, colour);
                taken.push(label);
            }
        }
    }

    fn draw_key(&self, drawing: &mut Drawing, area: Rect, view: View) {
        drawing.block(area, colour::PANEL);
        scale_bar(drawing, area.with_min_x(area.min.x + MARGIN), view);
        let Reading { layers, doors, gaps, seals, pockets, .. } = &self.reading;
        let entries = [
            (true, "floor", FLOOR),
            (!self.plan.solid.is_empty(), "solid", colour::OBSTACLE),
            (!self.plan.exits.is_empty(), "exit", colour::EXIT),
            (!doors.is_empty(), "door", DOOR),
            (!self.starts.is_empty(), "start", START),
            (layers.iter().any(|layer| layer.role == Role::LeftOut), "left out", LEFT_OUT),
            (!gaps.is_empty(), "gap in the outline", colour::DANGER),
            (!seals.is_empty(), "narrow gap, closed", colour::ALERT),
            (!pockets.is_empty(), "no way out", [0x5b, 0x45, 0x31]),
        ];
        let mut at = pos2(area.min.x + 2.0 * MARGIN + 80.0, area.center().y);
        for (_, name, colour) in entries.into_iter().filter(|entry| entry.0) {
            drawing.block(Rect::from_center_size(at + vec2(5.0, 0.0), vec2(10.0, 10.0)), colour);
            at.x = drawing
                .text(at + vec2(15.0, 0.0), Align2::LEFT_CENTER, name, SMALL, colour::TEXT)
                .max
                .x
                + 14.0;
        }
    }

    /// The name, the height and the area of each floor of a building. Flights are no part of them.
    pub fn floors(&self) -> Vec<(&str, f64, f64)> {
        let floors = self.plan.building.iter().flat_map(|building| building.floors()).enumerate();
        floors
            .map(|(index, floor)| {
                (
                    floor.name.as_str(),
                    floor.z,
                    self.plan.ground_of(geometry::Surface::Floor(index)).area(),
                )
            })
            .collect()
    }

    /// Its format, unit and size in a line.
    pub fn summary(&self) -> String {
        if let Some(building) = &self.plan.building {
            let floors = building.floors().iter().filter(|floor| !floor.is_landing).count();
            let (flights, area) =
                (building.flights().len(), self.floors().iter().map(|floor| floor.2).sum::<f64>());
            return format!(
                "{floors} floors and {flights} flight{}, with {} m² of floor",
                if flights == 1 { "" } else { "s" },
                rounded(area, 1)
            );
        }
        let [width, height] = self
            .plan
            .floor
            .bounds()
            .unwrap_or_default()
            .size()
            .to_array()
            .map(|side| rounded(side, 2));
        format!("{width} × {height} m, with {} m² of floor", rounded(self.plan.floor.area(), 1))
    }

    /// The plan beside its layers and all that there is to say of it. Gives the size that it takes.
    pub fn page(
        &self,
        title: &str,
        refusal: Option<&str>,
        warnings: &[String],
    ) -> (Drawing, emath::Vec2) {
        let mut lines = vec![(self.summary(), colour::TEXT)];
        lines.extend(self.reading.source().map(|source| (source, colour::FAINT)));
        lines.extend(refusal.map(|refusal| (format!("Refused: {refusal}"), colour::DANGER)));
        let layers =
            self.reading.layers.iter().map(|layer| {
                (format!("{}: {}", layer.name, describe(layer)), colour_of(layer.role))
            });
        let paragraphs = lines
            .into_iter()
            .map(|line| (line, 6.0))
            .chain(layers.take(40).map(|line| (line, 0.0)));
        let paragraphs = paragraphs
            .chain(warnings.iter().map(|text| ((without_origin(text), colour::ALERT), 8.0)));

        let (bounds, plan_width) = (self.bounds(), 1060.0);
        let mut notes = Drawing::default();
        let (left, width) = (plan_width + MARGIN, NOTES_WIDTH - 2.0 * MARGIN);
        let mut y = notes
            .text(
                pos2(left, MARGIN),
                Align2::LEFT_TOP,
                &font::shortened(title, 17.0, width),
                17.0,
                colour::TEXT,
            )
            .max
            .y;
        let mut last_gap = 0.0;
        for ((text, colour), gap) in paragraphs {
            y += f32::max(gap, std::mem::replace(&mut last_gap, gap));
            for line in font::wrapped(&text, SMALL, width).iter().take(12) {
                notes.text(pos2(left, y), Align2::LEFT_TOP, line, SMALL, colour);
                y += LINE;
            }
        }
        let fitting =
            plan_width * (bounds.size().y / bounds.size().x) as f32 + KEY_HEIGHT + 2.0 * MARGIN;
        let size = vec2(
            plan_width + NOTES_WIDTH,
            fitting.clamp(420.0, 1100.0).max((y + MARGIN).min(2000.0)).ceil(),
        );
        let whole = Rect::from_min_size(Pos2::ZERO, size);
        let mut drawing =
            self.draw(whole.with_max_x(plan_width), &Camera::showing(bounds, 0.0), None);
        drawing.add(Item::Clip(whole));
        drawing.block(whole.with_min_x(plan_width), colour::PANEL);
        drawing.items.extend(notes.items);
        (drawing, size)
    }
}

/// A warning without the name of its file, which is shown once.
pub fn without_origin(warning: &str) -> String {
    let origin = warning
        .split_once(": ")
        .filter(|(origin, _)| origin.rsplit(' ').next().is_some_and(|last| last.contains('.')));
    origin.map_or(warning, |(_, rest)| rest).to_owned()
}

fn on_screen(view: View, layer: &Layer) -> impl Iterator<Item = Vec<Pos2>> + '_ {
    let paths = layer.paths.iter().map(move |path| match path[..] {
        [point] => ring(view.to_screen(point), 2.0),
        _ => path.iter().map(|&point| view.to_screen(point)).collect(),
    });
    paths.filter(move |path| view.screen.intersects(Rect::from_points(path)))
}
