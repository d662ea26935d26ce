//! Lines and areas to measure, from flags and from plans.

use super::arguments::positive;
use crate::export::surface_of;
use cohue_shared::InputError;
use cohue_shared::geometry::{NamedLine, NamedRegion, Plan, Shape};
use cohue_shared::measure::Request;
use cohue_shared::recording::Recording;
use cohue_shared::text::same_name;

#[derive(clap::Args)]
pub struct PlaceArguments {
    /// A line to count crossings of; may be repeated
    #[arg(long, value_name = "[NAME=]X0,Y0,X1,Y1", allow_hyphen_values = true, value_parser = line)]
    line: Vec<NamedLine>,
    /// A rectangle, or the corners of a polygon, to measure within; may be repeated
    #[arg(long, value_name = "[NAME=]X0,Y0,X1,Y1", allow_hyphen_values = true, value_parser = area)]
    area: Vec<NamedRegion>,
    /// In a building, the floor or the stair that those are on
    #[arg(long, value_name = "NAME")]
    floor: Option<String>,
    /// The local density, per m², above which a crowd is dangerous
    #[arg(long, value_name = "DENSITY", default_value_t = Request::USUAL_DANGER, value_parser = positive)]
    danger: f64,
    /// Birds within this distance are in one cluster [default: three median spacings]
    #[arg(long, value_name = "M", value_parser = positive)]
    link: Option<f64>,
    /// Take speeds from this many frames before to as many after
    #[arg(long, value_name = "N", default_value = "5", value_parser = clap::value_parser!(u16).range(1..=1000))]
    speed_frames: u16,
}

/// The name, which is empty if there is none, and the numbers.
fn named_numbers(text: &str) -> Result<(String, Vec<f64>), String> {
    let (name, list) = text.rsplit_once('=').unwrap_or(("", text));
    let number = |word: &str| {
        word.trim()
            .parse()
            .ok()
            .filter(|value: &f64| value.abs() <= 1e8)
            .ok_or(format!("`{word}` is not a coordinate in metres"))
    };
    Ok((name.to_owned(), list.split(',').map(number).collect::<Result<_, _>>()?))
}

fn line(text: &str) -> Result<NamedLine, String> {
    let (name, numbers) = named_numbers(text)?;
    match numbers[..] {
        [x0, y0, x1, y1] if (x0, y0) != (x1, y1) => {
            Ok(NamedLine { name, from: [x0, y0].into(), to: [x1, y1].into() })
        }
        _ => Err("give two different points, as x0,y0,x1,y1".to_owned()),
    }
}

pub fn area(text: &str) -> Result<NamedRegion, String> {
    let (name, numbers) = named_numbers(text)?;
    let shape = match (&numbers[..], numbers.as_chunks()) {
        (&[x0, y0, x1, y1], _) => Shape::Rect([x0, y0, x1, y1]),
        (_, (corners, [])) => Shape::Polygon(corners.to_vec()),
        _ => {
            return Err(
                "give two opposite corners as x0,y0,x1,y1, or three or more corners".to_owned()
            );
        }
    };
    Ok(NamedRegion { name, region: shape.region().map_err(|fault| fault.problem)? })
}

impl PlaceArguments {
    pub fn are_given(&self) -> bool {
        !self.line.is_empty() || !self.area.is_empty()
    }

    /// The places given by flags, or if there are none of a kind, those that the plans name.
    pub fn request(&self, recordings: &[&Recording]) -> Result<Request, InputError> {
        let is_a_building = |recording: &&&Recording| recording.header().plan.building.is_some();
        let first = recordings.iter().find(is_a_building).unwrap_or(&recordings[0]);
        let mut request = Request::for_plan(&first.header().plan);
        let (lines, areas) = self.on_the_sheet_of(first)?;
        let plans = recordings.iter().map(|recording| &recording.header().plan);
        let plans: Vec<&Plan> = plans.filter(|plan| plan.building == request.building).collect();
        request.lines = choose("line", &lines, plans.iter().flat_map(|plan| &plan.lines), |line| {
            &mut line.name
        });
        request.areas = choose("area", &areas, plans.iter().flat_map(|plan| &plan.areas), |area| {
            &mut area.name
        });
        (request.danger_density, request.speed_frames) = (self.danger, self.speed_frames.into());
        request.link = self.link;
        Ok(request)
    }

    fn on_the_sheet_of(
        &self,
        recording: &Recording,
    ) -> Result<(Vec<NamedLine>, Vec<NamedRegion>), InputError> {
        let refusal =
            |problem: &str, fix: &str| InputError::new(recording.path().display(), problem, fix);
        let surface = self.floor.as_ref().map(|name| surface_of(recording, name)).transpose()?;
        let (building, surface) =
            match (&recording.header().plan.building, surface, self.are_given()) {
                (Some(building), Some(surface), true) => (building, surface),
                (Some(_), Some(_), false) => {
                    return Err(refusal(
                        "--floor says where a --line or an --area is",
                        "give one, or leave --floor out",
                    ));
                }
                (Some(building), None, true) => {
                    let fix = format!(
                        "say which the places are on, like --floor {}",
                        building.floors()[0].name
                    );
                    return Err(refusal("it has several floors", &fix));
                }
                _ => return Ok((self.line.clone(), self.area.clone())),
            };
        let off = |problem: String| {
            refusal(&problem, "move it, or change --floor, which may name a stair")
        };
        let line = |line: &NamedLine| {
            let [from, to] = building
                .line_on(surface, [line.from, line.to])
                .map_err(|problem| off(format!("a line {problem}")))?;
            Ok(NamedLine { name: line.name.clone(), from, to })
        };
        let area = |area: &NamedRegion| {
            let region =
                Some(building.region_on(surface, &area.region)).filter(|region| !region.is_empty());
            Ok(NamedRegion {
                name: area.name.clone(),
                region: region.ok_or_else(|| {
                    off(format!("an area lies off `{}`", building.name_of(surface)))
                })?,
            })
        };
        Ok((
            self.line.iter().map(line).collect::<Result<_, InputError>>()?,
            self.area.iter().map(area).collect::<Result<_, InputError>>()?,
        ))
    }
}

/// Every place chosen ends up with a name of its own.
fn choose<'a, T: Clone + PartialEq + 'a>(
    kind: &str,
    given: &[T],
    in_plans: impl Iterator<Item = &'a T>,
    name_of: fn(&mut T) -> &mut String,
) -> Vec<T> {
    let mut chosen = given.to_vec();
    for place in in_plans.filter(|_| given.is_empty()) {
        chosen.extend((!chosen.contains(place)).then(|| place.clone()));
    }
    let mut taken: Vec<String> = Vec::new();
    for (index, name) in chosen.iter_mut().map(name_of).enumerate() {
        if name.is_empty() || taken.iter().any(|other| same_name(other, name)) {
            *name = format!("{}-{}", if name.is_empty() { kind } else { name.as_str() }, index + 1);
        }
        taken.push(name.clone());
    }
    chosen
}
