//! Looks over the stages of a run before it starts.

use crate::script::Script;
use crate::script::cohort::Cohort;
use crate::world::World;
use cohue_shared::geometry::Stage;
use cohue_shared::scenario::{Fault, Means};
use cohue_shared::text::{rounded, same_name};

impl Script {
    /// Refuses a bank whose people could not get to its doors, and warns of stages that may do nothing.
    pub(in crate::script) fn check_stages(
        &self,
        world: &World,
        warnings: &mut Vec<String>,
    ) -> Result<(), Fault> {
        let (plan, files, cohorts) =
            (&self.timeline.plan, &world.level.files, &self.roster.cohorts);
        for file in &files.all {
            let (name, head) = (plan.name_of(file.stage).unwrap_or_default(), file.point_at(0.0));
            if let Stage::Lift(bank) = file.stage
                && !file.fronts.iter().all(|&front| files.is_in_sight(front, head, 0.2))
            {
                let problem = format!(
                    "there is no place near {} from which every door of `{name}` is in sight",
                    plan.show(world.space.to_plan(head))
                );
                return Err(Fault::new(
                    problem,
                    "give those lifts banks of their own, or a `side`",
                )
                .at(format!("lift.{bank}.bank")));
            }
        }
        warnings.extend(plan.loose_doors().into_iter().map(|(door, end)| {
            format!(
                "door `{}` ends at no wall at {}, so people can walk round it",
                door.name,
                plan.show(end)
            )
        }));
        self.warn_of_limits(warnings);
        if !plan.stages().lifts.is_empty()
            && cohorts.iter().flat_map(Cohort::all_needs).all(|needs| !needs.may_use(Means::Lift))
        {
            warnings.push(
                "nobody uses a lift; give a group uses = [\"lift\"], or [\"stair\", \"lift\"]"
                    .to_owned(),
            );
        }
        for queue in &self.timeline.resolved.scenario.queues {
            let mut stops = cohorts.iter().flat_map(|cohort| &cohort.group.via);
            if !stops.any(|stop| {
                queue.bank.iter().chain([&queue.name]).any(|name| same_name(name, stop))
            }) {
                warnings.push(format!(
                    "nobody goes to queue `{}`; name it in a group's `via`",
                    queue.name
                ));
            }
        }
        Ok(())
    }

    /// Of limits that will not do what was meant.
    fn warn_of_limits(&self, warnings: &mut Vec<String>) {
        /// No door passes so many a second for each metre.
        const BEYOND_REACH: f64 = 5.0;
        let (plan, stages) = (&self.timeline.plan, self.timeline.plan.stages());
        let exits = || plan.exits.iter().zip(&stages.exit_limits);
        if self.timeline.resolved.scenario.flow_limits.is_some() {
            warnings.extend(exits().filter(|(_, limit)| limit.is_none()).map(|(exit, _)| format!(
                "exit `{}` is an area, so `flow_limits` does not limit it; draw it on a wall, or give it kind = \"door\" or a `max_flow`",
                exit.name
            )));
        }
        let exits = exits().enumerate().filter_map(|(index, (exit, limit))| {
            Some((&exit.name, plan.door(index)?.width, (*limit)?))
        });
        let doors =
            stages.doors.iter().filter_map(|door| Some((&door.name, door.width, door.max_flow?)));
        for (name, _, limit) in
            exits.chain(doors).filter(|&(_, width, limit)| limit > BEYOND_REACH * width)
        {
            warnings.push(format!("the `max_flow` of `{name}` is {}, which nobody could reach; it is in people a second", rounded(limit, 2)));
        }
    }
}
