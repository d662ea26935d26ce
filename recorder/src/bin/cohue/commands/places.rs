//! Lines and areas to measure, from flags and from plans.

use super::arguments::positive;
use cohue_shared::geometry::{NamedLine, NamedRegion, Plan, Shape};
use cohue_shared::measure::Request;
use cohue_shared::text::same_name;

#[derive(clap::Args)]
pub struct PlaceArguments {
    /// A line to count crossings of; may be repeated
    #[arg(long, value_name = "[NAME=]X0,Y0,X1,Y1", allow_hyphen_values = true, value_parser = line)]
    line: Vec<NamedLine>,
    /// A rectangle, or the corners of a polygon, to measure within; may be repeated
    #[arg(long, value_name = "[NAME=]X0,Y0,X1,Y1", allow_hyphen_values = true, value_parser = area)]
    area: Vec<NamedRegion>,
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
    pub fn request(&self, plans: &[&Plan]) -> Request {
        let mut request = Request::for_plan(&Plan::default());
        request.lines =
            choose("line", &self.line, plans.iter().flat_map(|plan| &plan.lines), |line| {
                &mut line.name
            });
        request.areas =
            choose("area", &self.area, plans.iter().flat_map(|plan| &plan.areas), |area| {
                &mut area.name
            });
        (request.danger_density, request.speed_frames) = (self.danger, self.speed_frames.into());
        request.link = self.link;
        request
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
