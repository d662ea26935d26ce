//! Kinds of people, and mixes of those.

use super::check::{check_traits, check_unique, find};
use super::{Fault, Group, Means, Scenario, Variate, Variates, check_range, keys};
use crate::text::same_name;
use std::sync::LazyLock;

/// Mixes of mixes go no deeper than this, and come to no more kinds.
const DEEPEST: usize = 8;
const MOST_KINDS: usize = 1000;

/// One kind of people, or a mix of other profiles. Whatever it leaves open, a mix that holds it or the group gives.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Profile {
    /// What a group's `profile` calls it.
    pub name: String,
    /// Where its figures come from.
    pub source: Option<String>,
    /// The names of the profiles that it is made of, with their weights.
    pub mix: Vec<(String, f64)>,
    /// Their delay, speed and radius.
    pub traits: Variates,
    /// Their speed down a stair and up one, in m/s.
    pub stair_speeds: [Option<Variate>; 2],
    /// Whether those are along the slope, and not horizontal.
    pub is_along_the_slope: bool,
    /// The share of their speed that they keep on a ramp.
    pub ramp_factor: Option<f64>,
    /// How they change floors.
    pub uses: Option<Vec<Means>>,
}

impl Variates {
    /// These, and where one is left open, the other's.
    pub fn or(self, other: Self) -> Self {
        Self {
            delay: self.delay.or(other.delay),
            speed: self.speed.or(other.speed),
            radius: self.radius.or(other.radius),
        }
    }
}

impl Profile {
    /// Those that need no table.
    pub fn built_in() -> &'static [Self] {
        static ALL: LazyLock<Vec<Profile>> = LazyLock::new(|| {
            let table = include_str!("profiles.toml").parse().expect("it is tested");
            keys::read_scenario(&table).expect("it is tested").profiles
        });
        &ALL
    }

    /// The same, with what it leaves open taken from the mix that holds it.
    fn within(&self, outer: &Self) -> Self {
        let stairs = if self.stair_speeds == [None; 2] { outer } else { self };
        Self {
            traits: self.traits.or(outer.traits),
            stair_speeds: stairs.stair_speeds,
            is_along_the_slope: stairs.is_along_the_slope,
            ramp_factor: self.ramp_factor.or(outer.ramp_factor),
            uses: self.uses.clone().or(outer.uses.clone()),
            ..self.clone()
        }
    }
}

impl Scenario {
    fn all_profiles(&self) -> impl Iterator<Item = &Profile> + Clone {
        self.profiles.iter().chain(Profile::built_in())
    }

    /// The profile of a name: its own, or else one that is built in.
    pub fn profile(&self, name: &str) -> Option<&Profile> {
        self.all_profiles().find(|profile| same_name(&profile.name, name))
    }

    /// The kinds of people in a group, each with its share of 1. The group's own delay, speed and radius hold for all.
    pub fn kinds_in(&self, group: &Group) -> Vec<(f64, Profile)> {
        let mut kinds = Vec::new();
        self.unmix(
            &Profile { mix: group.profile.clone(), uses: group.uses.clone(), ..Profile::default() },
            1.0,
            0,
            &mut kinds,
        );
        kinds.iter_mut().for_each(|(_, kind)| kind.traits = group.traits().or(kind.traits));
        kinds
    }

    fn unmix(&self, profile: &Profile, share: f64, depth: usize, kinds: &mut Vec<(f64, Profile)>) {
        if profile.mix.is_empty() || depth > DEEPEST || kinds.len() > MOST_KINDS {
            return kinds.push((share, profile.clone()));
        }
        let total: f64 = profile.mix.iter().map(|part| part.1).sum();
        for (part, weight) in profile
            .mix
            .iter()
            .filter(|part| part.1 > 0.0)
            .filter_map(|(name, weight)| Some((self.profile(name)?, weight)))
        {
            self.unmix(&part.within(profile), share * weight / total, depth + 1, kinds);
        }
    }

    pub(super) fn check_mix(&self, mix: &[(String, f64)], key: &str) -> Result<(), Fault> {
        for (name, weight) in mix {
            find(
                "profile",
                name,
                self.all_profiles().map(|profile| &profile.name),
                key.to_owned(),
            )?;
            check_range(&format!("{key}.{name}"), *weight, 0.0..=1e9, "")?;
        }
        if !mix.is_empty() && mix.iter().all(|part| part.1 == 0.0) {
            return Err(Fault::new("no profile has a share", "give one a share above 0").at(key));
        }
        let mut kinds = Vec::new();
        self.unmix(&Profile { mix: mix.to_vec(), ..Profile::default() }, 1.0, 0, &mut kinds);
        match kinds.iter().find(|kind| !kind.1.mix.is_empty()) {
            Some((_, kind)) => Err(Fault::new(
                format!("profile `{}` holds itself, or mixes go too deep", kind.name),
                "list the kinds of people directly",
            )
            .at(key)),
            None => Ok(()),
        }
    }

    pub(super) fn check_profiles(&self) -> Result<(), Fault> {
        check_unique(
            "profile",
            self.profiles
                .iter()
                .zip(0..)
                .map(|(profile, index)| (&profile.name, format!("profile.{index}")))
                .collect(),
        )?;
        for (profile, index) in self.profiles.iter().zip(0..) {
            let path = format!("profile.{index}");
            if Profile::built_in().iter().any(|known| same_name(&known.name, &profile.name)) {
                let fix = "rename it, so that the name still stands for its source";
                return Err(Fault::new(format!("`{}` is a built-in profile", profile.name), fix)
                    .at(format!("{path}.name")));
            }
            self.check_mix(&profile.mix, &format!("{path}.mix"))?;
            check_traits(profile.traits, &path)?;
            for (key, speed) in ["speed_down", "speed_up"].into_iter().zip(profile.stair_speeds) {
                speed.map_or(Ok(()), |speed| {
                    speed.check(&format!("{path}.{key}"), 0.01..=10.0, "m/s")
                })?;
            }
            profile.ramp_factor.map_or(Ok(()), |factor| {
                check_range(&format!("{path}.ramp_factor"), factor, 0.01..=1.0, "")
            })?;
        }
        Ok(())
    }
}
