//! A model's description of its own parameters, from which come the checks, the defaults and the
//! documentation.

use crate::models::interface::ModelSpec;
use crate::routing::RoutingSettings;
use cohue_shared::scenario::{Fault, Setting, check_range};
use cohue_shared::text::{same_name, suggest};
use glam::DVec2;
use std::collections::BTreeMap;

/// One key of a scenario's `[model]` table.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// The key.
    pub name: &'static str,
    /// Such as `m`; empty for a pure number.
    pub unit: &'static str,
    /// What it means, and what raising it does.
    pub help: &'static str,
    /// What it may be.
    pub values: Values,
}

/// The values that a parameter may take.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// A number.
    #[non_exhaustive]
    Number {
        /// Its value if not set.
        default: f64,
        /// The least and the greatest allowed.
        range: [f64; 2],
    },
    /// `true` or `false`, with its default.
    Switch(bool),
    /// One of some words. The first is the default.
    Word(&'static [&'static str]),
    /// `[x, y]`, or not set.
    Point,
}

impl Parameter {
    /// A number within `range`.
    pub const fn number(
        name: &'static str,
        default: f64,
        range: [f64; 2],
        unit: &'static str,
    ) -> Self {
        Self { name, unit, help: "", values: Values::Number { default, range } }
    }

    /// `true` or `false`.
    pub const fn switch(name: &'static str, default: bool) -> Self {
        Self { name, unit: "", help: "", values: Values::Switch(default) }
    }

    /// One of `choices`, by default the first.
    pub const fn word(name: &'static str, choices: &'static [&'static str]) -> Self {
        Self { name, unit: "", help: "", values: Values::Word(choices) }
    }

    /// A point that may be left out.
    pub const fn point(name: &'static str) -> Self {
        Self { name, unit: "m", help: "", values: Values::Point }
    }

    /// Says what it means.
    pub const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    /// Its value if a scenario does not set it.
    pub fn default_setting(&self) -> Option<Setting> {
        match self.values {
            Values::Number { default, .. } => Some(Setting::Number(default)),
            Values::Switch(default) => Some(Setting::Switch(default)),
            Values::Word(choices) => choices.first().map(|&word| Setting::Word(word.to_owned())),
            Values::Point => None,
        }
    }

    fn accept(&self, setting: &Setting) -> Result<Setting, Fault> {
        let Self { name, unit, .. } = *self;
        let key = format!("model.{name}");
        let wrong =
            |fix: String| Fault::new(format!("`{name}` cannot have this value"), fix).at(&key);
        match (self.values, setting) {
            (Values::Number { range: [least, most], .. }, &Setting::Number(value)) => {
                check_range(&key, value, least..=most, unit)?;
            }
            (Values::Switch(_), Setting::Switch(_)) => {}
            (Values::Word(choices), Setting::Word(word)) => {
                let known = choices.iter().find(|choice| same_name(choice, word));
                let known = known.ok_or_else(|| wrong(suggest(word, choices.iter().copied())))?;
                return Ok(Setting::Word((*known).to_owned()));
            }
            (Values::Point, Setting::Numbers(point)) if point.len() == 2 => {
                point.iter().try_for_each(|&value| check_range(&key, value, -1e8..=1e8, unit))?;
            }
            (Values::Number { .. }, _) => {
                return Err(wrong("give a number, without quotes".into()));
            }
            (Values::Switch(_), _) => return Err(wrong("give true or false".into())),
            (Values::Word(choices), _) => return Err(wrong(suggest("", choices.iter().copied()))),
            (Values::Point, _) => return Err(wrong("give a point, as [x, y]".into())),
        }
        Ok(setting.clone())
    }
}

/// The checked value of every parameter of a model.
///
/// The getters panic on a name that the model did not declare with that type, which is a mistake in
/// the model and not in anyone's scenario.
#[derive(Debug, Clone, PartialEq)]
pub struct Parameters(pub(crate) BTreeMap<String, Setting>);

impl Parameters {
    /// A model's defaults, with a scenario's settings in place of some.
    pub(crate) fn resolve(
        spec: &ModelSpec,
        settings: &BTreeMap<String, Setting>,
    ) -> Result<Self, Fault> {
        let defaults = spec
            .all_parameters()
            .into_iter()
            .filter_map(|p| Some((p.name.to_owned(), p.default_setting()?)));
        Self(defaults.collect()).changed(spec, settings)
    }

    pub(crate) fn changed(
        &self,
        spec: &ModelSpec,
        settings: &BTreeMap<String, Setting>,
    ) -> Result<Self, Fault> {
        let (declared, mut changed) = (spec.all_parameters(), self.clone());
        for (name, setting) in settings {
            let parameter = declared.iter().find(|known| known.name == name).ok_or_else(|| {
                let problem = format!("unknown key `{name}` for the model `{}`", spec.kind);
                Fault::new(problem, suggest(name, declared.iter().map(|known| known.name)))
                    .at(format!("model.{name}"))
            })?;
            changed.0.insert(name.clone(), parameter.accept(setting)?);
        }
        Ok(changed)
    }

    /// The value of a number.
    pub fn number(&self, name: &str) -> f32 {
        match self.0.get(name) {
            Some(Setting::Number(value)) => *value as f32,
            _ => panic!("the model declares no number called `{name}`"),
        }
    }

    /// The values of numbers that must not fall from each to the next, such as the edges of zones.
    pub fn rising<const N: usize>(&self, names: [&str; N]) -> Result<[f32; N], Fault> {
        let Some(pair) = names.windows(2).find(|pair| self.number(pair[0]) > self.number(pair[1]))
        else {
            return Ok(names.map(|name| self.number(name)));
        };
        let (inner, outer) = (pair[0], pair[1]);
        let problem = format!(
            "`{inner}` is {}, beyond `{outer}` at {}",
            self.number(inner),
            self.number(outer)
        );
        Err(Fault::new(
            problem,
            "the zones lie one outside the other: raise the outer or lower the inner",
        )
        .at(format!("model.{inner}")))
    }

    /// The value of a switch.
    pub fn switch(&self, name: &str) -> bool {
        match self.0.get(name) {
            Some(Setting::Switch(on)) => *on,
            _ => panic!("the model declares no switch called `{name}`"),
        }
    }

    /// The value of a word, spelled as declared.
    pub fn word(&self, name: &str) -> &str {
        match self.0.get(name) {
            Some(Setting::Word(word)) => word,
            _ => panic!("the model declares no word called `{name}`"),
        }
    }

    /// The value of a point, in the scenario's coordinates, if it is set.
    pub fn point(&self, name: &str) -> Option<DVec2> {
        match self.0.get(name) {
            Some(Setting::Numbers(point)) => Some(DVec2::from_slice(point)),
            _ => None,
        }
    }
}

impl Parameters {
    /// Those of routing, in a model that has them.
    pub(crate) fn routing(&self) -> Result<RoutingSettings, Fault> {
        let by_graph = self.word("routing") == "visibility";
        if by_graph && self.switch("avoid_jams") {
            return Err(Fault::new(
                "a visibility graph cannot avoid jams",
                "use routing = \"field\"",
            )
            .at("model.avoid_jams"));
        }
        Ok(RoutingSettings {
            by_graph,
            cell: Some(self.number("routing_cell")).filter(|&cell| cell > 0.0),
            clearance: self.number("clearance"),
            jam_weight: self.number("jam_weight"),
            jam_refresh: self.switch("avoid_jams").then(|| self.number("jam_refresh").into()),
        })
    }
}
