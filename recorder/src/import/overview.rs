//! Looks at all rows before any is written: their extent, their clock, repeats and speeds.

use super::rows::Row;
use super::{ImportError, ImportOptions, Stamps, Trajectories};
use cohue_shared::geometry::{Plan, Rect};
use cohue_shared::recording::{Clock, Subject};
use cohue_shared::text::{grouped, rounded};
use cohue_shared::unit::Unit;
use cohue_shared::{DVec2, InputError, dvec2};
use std::collections::HashMap;
use std::ops::RangeInclusive;

/// The most frames from a file's first to its last, those with nobody in them included.
const MAX_FRAMES: i64 = 100_000_000;
/// At least this many positions and speeds are kept as a sample, and at most twice as many.
const SAMPLE: usize = 2000;
/// Where the speed that a tenth of all steps exceed lies for real people, in m/s. Read in the wrong
/// metric unit, a file is off by a factor of ten or more.
const PLAUSIBLE_BRISK_SPEED: RangeInclusive<f64> = 0.08..=6.0;
/// Where it must lie for a file that states no unit to be taken as metres.
const CLEARLY_WALKING: RangeInclusive<f64> = 0.3..=2.5;

/// The usual speed of people in the street, and that above which most would be running.
const STROLLING: f64 = 1.35;
const RUNNING: f64 = 1.9;

/// Keeps an even sample of a series whose length is not known.
struct Sample<T> {
    kept: Vec<T>,
    seen: usize,
    every: usize,
}

impl<T: Copy> Sample<T> {
    fn new() -> Self {
        Self { kept: Vec::new(), seen: 0, every: 1 }
    }

    #[inline]
    fn add(&mut self, item: T) {
        self.seen += 1;
        if self.seen >= self.every {
            self.seen = 0;
            self.kept.push(item);
        }
        if self.kept.len() == 2 * SAMPLE {
            self.kept = self.kept.iter().copied().step_by(2).collect();
            // Odd, so that it does not keep step with the number of agents for long.
            self.every = 2 * self.every + 1;
        }
    }
}

/// Lengths here are in the file's own unit.
pub(super) struct Overview {
    pub extent: Rect,
    pub has_heights: bool,
    pub lowest: f64,
    pub highest: f64,
    first_number: i64,
    /// The least difference between two frame numbers.
    number_step: u32,
    /// The distance per frame number that a tenth of all steps exceed.
    brisk_pace: Option<f64>,
    /// And that half of them do.
    usual_pace: Option<f64>,
    positions: Vec<DVec2>,
}

impl Overview {
    pub fn of(name: &str, found: &mut Trajectories) -> Result<Self, ImportError> {
        let (mut extent, mut has_heights, mut step, mut repeats) =
            (None::<Rect>, false, i64::MAX, 0);
        let (mut first, mut before) = (None::<Row>, None::<Row>);
        let (mut positions, mut paces) = (Sample::new(), Sample::new());
        let (mut lowest, mut highest) = (f64::MAX, f64::MIN);
        let mut last_seen: HashMap<u64, (i64, DVec2)> = HashMap::new();
        for row in found.rows.sorted()? {
            let row = row?;
            first.get_or_insert(row);
            match before.replace(row) {
                Some(earlier) if earlier.stamp < row.stamp => {
                    step = step.min(row.stamp - earlier.stamp)
                }
                Some(earlier) if earlier.id == row.id && earlier.values == row.values => {
                    repeats += 1
                }
                Some(earlier) if earlier.id == row.id => {
                    return Err(clash(name, earlier, row).into());
                }
                _ => {}
            }
            let position = dvec2(row.values[0], row.values[1]);
            let here = Rect::new(position, position);
            extent = Some(extent.map_or(here, |extent| extent.union(here)));
            has_heights |= row.values[2] != 0.0;
            (lowest, highest) = (lowest.min(row.values[2]), highest.max(row.values[2]));
            positions.add(position);
            if let Some((stamp, was)) =
                last_seen.insert(row.id, (row.stamp, position)).filter(|seen| seen.0 < row.stamp)
            {
                paces.add(was.distance(position) / (row.stamp - stamp) as f64);
            }
        }
        let (Some(extent), Some(first), Some(last)) = (extent, first, before) else {
            return Err(InputError::new(
                name,
                "it holds no positions",
                "check that it is the right file",
            )
            .into());
        };
        let number_step = u32::try_from(step).unwrap_or(1);
        if (last.stamp - first.stamp) / i64::from(number_step) > MAX_FRAMES {
            let problem = format!(
                "its frames run from {} to {}{}",
                first.stamp,
                last.stamp,
                on_lines(first, last)
            );
            return Err(InputError::new(
                name,
                problem,
                "mend the stray frame number, or name the columns with --columns",
            )
            .into());
        }
        if repeats > 0 {
            found.warnings.push(format!(
                "{} rows repeat another exactly, and are left out",
                grouped(repeats)
            ));
        }
        let mut paces: Vec<f64> = paces.kept.into_iter().filter(|&pace| pace > 0.0).collect();
        paces.sort_by(f64::total_cmp);
        let brisk_pace = paces.get(paces.len() * 9 / 10).copied();
        Ok(Self {
            extent,
            has_heights,
            lowest,
            highest,
            usual_pace: paces.get(paces.len() / 2).copied(),
            first_number: first.stamp,
            number_step,
            brisk_pace,
            positions: positions.kept,
        })
    }

    /// Decides the unit and the clock, from the options, the file, or what its speeds leave no doubt of.
    pub fn settle(
        &self,
        name: &str,
        found: &mut Trajectories,
        options: &ImportOptions,
    ) -> Result<(Unit, Clock), InputError> {
        let step = f64::from(self.number_step);
        let (stated_rate, given_rate) = match found.stamps {
            // For such a file, the rate of its samples is as natural a thing to give as that of its video.
            Stamps::SamplesEvery(seconds) => (
                Some(step / seconds),
                options.fps.map(|fps| if fps * seconds == 1.0 { step / seconds } else { fps }),
            ),
            _ => (found.fps, options.fps),
        };
        let rate = given_rate.or(stated_rate);
        let brisk = rate.zip(self.brisk_pace).map(|(rate, pace)| rate * pace);
        let walks_in_metres = found.subject == Subject::People
            && brisk.is_some_and(|speed| CLEARLY_WALKING.contains(&speed));
        let unit = options.unit.or(found.unit).or(walks_in_metres.then_some(Unit::METRE));
        let (Some(unit), Some(rate)) = (unit, rate) else {
            return Err(self.ask(name, unit.is_none(), rate.is_none()));
        };

        let warnings = &mut found.warnings;
        match (found.unit, options.unit) {
            (None, None) => warnings.push("it states no unit; it is read as metres, the only one that gives walking speeds (--unit overrides)".into()),
            (Some(stated), _) if stated != unit => warnings.push(format!("it is read in {unit} as asked, though it says {stated}")),
            _ => {}
        }
        if let Some(stated) = stated_rate.filter(|stated| (stated / rate - 1.0).abs() > 1e-6) {
            warnings.push(format!(
                "it is read at {rate} frames a second as asked, though it implies {}",
                rounded(stated, 3)
            ));
        }
        let is_a_guess = matches!(found.stamps, Stamps::SamplesEvery(_)) && given_rate.is_none();
        if let Some(speed) = self
            .usual_pace
            .map(|pace| pace * rate * unit.metres())
            .filter(|speed| is_a_guess && *speed > RUNNING)
        {
            let likelier = (rate * STROLLING / speed).round();
            warnings.push(format!(
                "its rate is a guess, and at that rate people run, at {} m/s; with --fps {likelier} they would walk at {} m/s",
                rounded(speed, 2),
                rounded(speed * likelier / rate, 2)
            ));
        }
        let absurd = |speed: &f64| {
            found.subject == Subject::People && !PLAUSIBLE_BRISK_SPEED.contains(speed)
        };
        if let Some(speed) = brisk.map(|speed| speed * unit.metres()).filter(absurd) {
            warnings.push(format!(
                "its brisker people walk at {} m/s, which is not a plausible speed: check --unit (now {unit}) and --fps (now {}){}",
                rounded(speed, 4),
                rounded(rate, 3),
                self.step_hint(),
            ));
        }
        Ok((
            unit,
            Clock {
                fps: rate / step,
                first_number: self.first_number,
                number_step: self.number_step,
            },
        ))
    }

    fn ask(&self, name: &str, for_unit: bool, for_rate: bool) -> InputError {
        let [width, height] = self.extent.size().to_array().map(|side| rounded(side, 1));
        let unit = ("unit", format!("--unit m, cm or mm (its positions span {width} × {height})"));
        let rate = ("frame rate", format!("--fps N{}", self.step_hint()));
        let missing = [for_unit.then_some(unit), for_rate.then_some(rate)];
        let (what, flags): (Vec<&str>, Vec<String>) = missing.into_iter().flatten().unzip();
        InputError::new(
            name,
            format!("it does not state its {}", what.join(" or its ")),
            format!("add {}", flags.join(" and ")),
        )
    }

    fn step_hint(&self) -> String {
        match self.number_step {
            1 => String::new(),
            step => format!(
                "; its frame numbers go up by {step}, and --fps counts those numbers, not its rows"
            ),
        }
    }

    /// A warning if many positions lie off the floor of a plan.
    pub fn misfit(&self, plan: &Plan, unit: Unit) -> Option<String> {
        let off = self
            .positions
            .iter()
            .filter(|&&position| !plan.floor.contains(position * unit.metres()))
            .count();
        let percent = 100 * off / self.positions.len().max(1);
        (percent >= 2).then(|| format!("about {percent} % of the positions lie off the plan's floor: check the units and origins of both"))
    }
}

fn on_lines(a: Row, b: Row) -> String {
    if a.line == 0 { String::new() } else { format!(", on line {} and line {}", a.line, b.line) }
}

fn clash(name: &str, a: Row, b: Row) -> InputError {
    let problem =
        format!("agent {} has two positions in frame {}{}", a.id, a.stamp, on_lines(a, b));
    InputError::new(name, problem, "remove one of them, or name the columns with --columns")
}
