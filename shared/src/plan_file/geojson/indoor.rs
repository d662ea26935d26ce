//! The two schemes of indoor maps: OpenStreetMap's Simple Indoor Tagging, and IMDF. Both draw rooms as areas
//! that share their edges, and doors on those edges.

use super::{Feature, Meaning, member};
use crate::plan_file::{PlanOptions, Role};
use std::collections::BTreeMap;

/// The categories of IMDF units that nobody can walk on, and those that have no walls of their own.
const SOLID_UNITS: &str =
    "opentobelow structure column shaft brick concrete drywall glass wood vegetation";
const OPEN_UNITS: &str = "walkway walkway.island unenclosedarea platform ramp steps terrace";

#[derive(Clone, Copy)]
pub(super) enum Scheme {
    OpenStreetMap,
    Imdf,
}

impl Scheme {
    pub fn of(features: &[Feature]) -> Option<Self> {
        let any = |key, values: &[&str]| {
            features.iter().any(|feature| {
                feature.text(key).is_some_and(|value| values.contains(&&*value.to_lowercase()))
            })
        };
        let imdf = any("feature_type", &["unit"]).then_some(Self::Imdf);
        imdf.or_else(|| any("indoor", &["room", "corridor", "area"]).then_some(Self::OpenStreetMap))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::OpenStreetMap => "GeoJSON from OpenStreetMap",
            Self::Imdf => "GeoJSON in IMDF",
        }
    }

    pub fn meaning(self, feature: &Feature, options: &PlanOptions) -> Meaning {
        let tag = |key| feature.text(key).unwrap_or_default().to_lowercase();
        let room =
            |layer: &str| Meaning { is_walled: true, ..Meaning::new(layer, Some(Role::Floor)) };
        let entrance =
            || Meaning { is_an_entrance: true, ..Meaning::new("entrance", Some(Role::Door)) };
        let is_among = |word: &str, words: &str| words.split(' ').any(|other| other == word);
        // What a user has added to a map speaks our own language.
        if feature.text("role").is_some() {
            return Meaning::by_its_words(feature, options);
        }
        match self {
            Self::Imdf => match (&*tag("feature_type"), &*tag("category")) {
                ("unit", kind) if is_among(kind, SOLID_UNITS) => {
                    Meaning::new(kind, Some(Role::Obstacle))
                }
                ("unit", kind) if is_among(kind, OPEN_UNITS) => {
                    Meaning::new(kind, Some(Role::Floor))
                }
                ("unit", _) => room("unit"),
                ("opening", "pedestrian.principal" | "emergencyexit") => entrance(),
                ("opening", _) => Meaning::new("opening", Some(Role::Door)),
                (kind @ ("fixture" | "kiosk"), _) => Meaning::new(kind, Some(Role::Obstacle)),
                (kind, _) => Meaning::new(kind, Some(Role::LeftOut)),
            },
            Self::OpenStreetMap => match &*tag("indoor") {
                "room" => room("room"),
                kind @ ("corridor" | "area") => Meaning::new(kind, Some(Role::Floor)),
                "wall" => Meaning::new("wall", Some(Role::Wall)),
                "column" => Meaning::new("column", Some(Role::Obstacle)),
                _ if !is_among(&tag("entrance"), " no") || !is_among(&tag("exit"), " no") => {
                    entrance()
                }
                kind if kind == "door" || !tag("door").is_empty() => {
                    Meaning::new("door", Some(Role::Door))
                }
                _ if is_among(&tag("barrier"), "wall fence handrail") => {
                    Meaning::new("barrier", Some(Role::Wall))
                }
                _ => {
                    let keys = [
                        "indoor",
                        "highway",
                        "building",
                        "building:part",
                        "amenity",
                        "shop",
                        "barrier",
                    ];
                    let key = keys.into_iter().find(|key| feature.text(key).is_some());
                    Meaning::new(key.unwrap_or_default(), Some(Role::LeftOut))
                }
            },
        }
    }
}

/// The number of each IMDF level, by its id.
pub(super) fn level_names(features: &[Feature]) -> BTreeMap<String, String> {
    let levels = features
        .iter()
        .filter(|feature| feature.text("feature_type").is_some_and(|kind| kind == "level"));
    levels
        .filter_map(|level| {
            Some((member(level.item, "id").as_str()?.to_owned(), level.text("ordinal")?))
        })
        .collect()
}
