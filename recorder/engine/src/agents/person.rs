//! What sets someone apart from the rest of their group.

use crate::base::keeper::Keeper;
use crate::level::stairs::Gait;

/// All is `None` for a member of a group that has no profile and no parties.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Person {
    pub needs: Option<Needs>,
    pub gait: Option<Gait>,
    pub party: Option<Party>,
}

/// What someone's routes must allow for.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Needs {
    /// That of the widest of their kind.
    pub radius: f32,
    /// A bit for each of the `Means` by which they change floors.
    pub uses: u8,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Party {
    /// The id of its first member.
    pub leader: u32,
    /// The speed of its slowest, and this member's own, in m/s.
    pub pace: f32,
    pub own_speed: f32,
}

impl Needs {
    pub fn bits(all: &[cohue_shared::scenario::Means]) -> u8 {
        all.iter().fold(0, |bits, &means| bits | 1 << means as u8)
    }

    pub fn may_use(self, means: cohue_shared::scenario::Means) -> bool {
        self.uses & Self::bits(&[means]) != 0
    }
}

impl Person {
    pub fn keep(&mut self, keeper: &mut Keeper) {
        keeper.option(&mut self.needs, |keeper, needs| {
            let mut uses = needs.uses.into();
            keeper.float(&mut needs.radius);
            keeper.word(&mut uses);
            needs.uses = uses as u8;
        });
        keeper.option(&mut self.gait, |keeper, Gait { stairs, ramp, is_along_the_slope }| {
            stairs.iter_mut().for_each(|factor| keeper.option(factor, Keeper::float));
            keeper.float(ramp);
            keeper.flag(is_along_the_slope);
        });
        keeper.option(&mut self.party, |keeper, party| {
            keeper.word(&mut party.leader);
            keeper.float(&mut party.pace);
            keeper.float(&mut party.own_speed);
        });
    }
}
