//! What a layer is for, by the user's lists or by the words in its name.

use super::PlanOptions;
use crate::text::same_name;

/// What a layer is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Ways out.
    Exit,
    /// Lines that nobody crosses.
    Wall,
    /// Outlines of what is solid.
    Obstacle,
    /// Outlines of where people can walk.
    Floor,
    /// Openings, which stand open.
    Door,
    /// Outlines of where people start.
    Start,
    /// Nothing.
    LeftOut,
}

impl Role {
    /// Every role. A layer that is listed twice has the earlier one.
    pub const ALL: [Self; 7] = [
        Self::Exit,
        Self::Wall,
        Self::Obstacle,
        Self::Floor,
        Self::Door,
        Self::Start,
        Self::LeftOut,
    ];

    /// What to call it, the key of `[space]` that lists its layers, and what that key means.
    fn words(self) -> [&'static str; 3] {
        match self {
            Self::Exit => ["exit", "exit_layers", "The layers that hold exits."],
            Self::Wall => ["wall", "wall_layers", "The layers that hold walls."],
            Self::Obstacle => {
                ["obstacle", "obstacle_layers", "The layers whose outlines are solid."]
            }
            Self::Floor => ["floor", "floor_layers", "The layers that outline the floor."],
            Self::Door => ["door", "door_layers", "The layers that hold doors."],
            Self::Start => ["start", "start_layers", "The layers that outline where people start."],
            Self::LeftOut => ["left out", "ignored_layers", "The layers to leave out."],
        }
    }

    /// What to call it.
    pub fn name(self) -> &'static str {
        self.words()[0]
    }

    /// The key of `[space]` that lists its layers.
    pub fn key(self) -> &'static str {
        self.words()[1]
    }

    pub(crate) fn meaning(self) -> &'static str {
        self.words()[2]
    }
}

/// A name in lower case, which can be asked for its words.
pub(super) struct Name(String);

impl Name {
    pub fn new(name: &str) -> Self {
        Self(name.trim().to_lowercase())
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.0.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty())
    }

    /// Whether it holds any of these, anywhere.
    pub fn holds(&self, parts: &str) -> bool {
        parts.split(' ').any(|part| self.0.contains(part))
    }

    /// Whether any of these, or its plural, is a word of it.
    fn has_word(&self, wanted: &str) -> bool {
        wanted.split(' ').any(|wanted| {
            self.words().any(|word| matches!(word.strip_prefix(wanted), Some("" | "s" | "en")))
        })
    }

    /// Whether it is for what is written or drawn about a building.
    pub fn is_of_notes(&self) -> bool {
        self.has_word("text txt anno dim iden tag label note grid axis axe legend title symb")
            || self.holds("annotation dimension defpoints bemaßung bemassung beschriftung cotation jps-journey")
    }

    /// Whether it is for the lights, signs and arrows that only point to an exit.
    pub fn is_of_signs(&self) -> bool {
        self.has_word(
            "lite light lighting lamp sign signage symbol arrow route path elec electrical",
        ) || self.holds(
            "exitsign exitlight luminaire leuchte beleuchtung schild panneau éclairage señal",
        )
    }

    pub fn is_of_windows(&self) -> bool {
        self.holds("window glaz fenster fenêtre fenetre ventana")
    }

    pub fn is_of_entrances(&self) -> bool {
        self.holds("entrance eingang eingänge entrée entree entrada")
            && !self.is_of_signs()
            && !self.is_of_notes()
    }

    /// Whether it is just a word for a floor, which may mean its outline or only its tiles.
    pub fn is_of_a_slab(&self) -> bool {
        self.words().count() <= 2 && self.has_word("floor slab boden sol dalle suelo")
    }

    pub fn role(&self) -> Option<Role> {
        Some(match () {
            () if self.is_of_notes() => return None,
            () if self.holds("exit sortie ausgang ausgänge salida") && !self.is_of_signs() => {
                Role::Exit
            }
            () if self.holds("walkable") && !self.holds("unwalkable nonwalkable non-walkable") => {
                Role::Floor
            }
            () if self.holds("wall barrier outline boundary mur wand wände") => Role::Wall,
            () if self.holds("obstacle column pillar stütze poteau")
                || self.has_word("col void hole") =>
            {
                Role::Obstacle
            }
            () if self.is_of_windows() => Role::Wall,
            () if self.has_word("door doorway tür tuer innentür außentür porte puerta") => {
                Role::Door
            }
            () if self.holds("jps-distribution startarea") || self.0 == "distributions" => {
                Role::Start
            }
            () if self.words().count() <= 2 && self.has_word("start spawn") => Role::Start,
            () => return None,
        })
    }
}

impl PlanOptions {
    /// The layers that are listed for a role.
    #[doc(hidden)]
    pub fn layers(&self, role: Role) -> &[String] {
        match role {
            Role::Exit => &self.exit_layers,
            Role::Wall => &self.wall_layers,
            Role::Obstacle => &self.obstacle_layers,
            Role::Floor => &self.floor_layers,
            Role::Door => &self.door_layers,
            Role::Start => &self.start_layers,
            Role::LeftOut => &self.ignored_layers,
        }
    }

    /// The same, to change.
    #[doc(hidden)]
    pub fn layers_mut(&mut self, role: Role) -> &mut Vec<String> {
        match role {
            Role::Exit => &mut self.exit_layers,
            Role::Wall => &mut self.wall_layers,
            Role::Obstacle => &mut self.obstacle_layers,
            Role::Floor => &mut self.floor_layers,
            Role::Door => &mut self.door_layers,
            Role::Start => &mut self.start_layers,
            Role::LeftOut => &mut self.ignored_layers,
        }
    }

    /// Takes over whatever other options set.
    pub(crate) fn amend(&mut self, other: &Self) {
        (self.unit, self.level) =
            (other.unit.or(self.unit), other.level.clone().or(self.level.take()));
        for role in Role::ALL.into_iter().filter(|role| !other.layers(*role).is_empty()) {
            *self.layers_mut(role) = other.layers(role).to_vec();
        }
    }

    pub(super) fn listed_role(&self, layer: &str) -> Option<Role> {
        let lists_it = |role: &Role| self.layers(*role).iter().any(|name| same_name(name, layer));
        Role::ALL.into_iter().find(lists_it)
    }

    /// The role of a layer by the lists, or else by its name. A list of walls is also that of obstacles.
    pub(super) fn role_of(&self, layer: &str) -> Option<Role> {
        let is_open = |role: &Role| {
            self.layers(*role).is_empty()
                && (*role != Role::Obstacle || self.wall_layers.is_empty())
        };
        self.listed_role(layer).or_else(|| Name::new(layer).role().filter(is_open))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gives_a_role_unless_it_only_speaks_of_one() {
        for (names, role) in [
            ("EXIT jps-exits Notausgang A-DOOR-EXIT", Some(Role::Exit)),
            ("A-WALL Innenwände A-GLAZ LIGHT-WALL walls_and_doors", Some(Role::Wall)),
            ("S-COLS jps-obstacles 0_VOID", Some(Role::Obstacle)),
            ("walkablearea jps-walkablearea", Some(Role::Floor)),
            ("A-DOOR Türen Doors", Some(Role::Door)),
            ("E-LITE-EXIT exit_signs Notausgangsleuchte A-WALL-IDEN outdoor avoid Furniture", None),
        ] {
            names.split(' ').for_each(|name| assert_eq!(Name::new(name).role(), role, "{name}"));
        }
    }
}
