//! What to show. The window's controls and the flags of both programs set the same [`Look`].

use clap::ValueEnum;
use cohue_shared::measure::Request;
use cohue_shared::text::parse_time;

/// What the floor is coloured by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Map {
    /// The density at the moment
    Density,
    /// The mean density over the range of time
    MeanDensity,
    /// The greatest density in the range of time
    PeakDensity,
    /// The mean speed of those who passed in the range of time
    Speed,
    /// Seconds above the danger density in the range of time
    Danger,
    /// Fruin's level of service at the moment
    Service,
    /// The worst level of service in the range of time
    WorstService,
    /// The contact pressure at the moment
    Pressure,
    /// The distance to the goal, with contours and arrows
    Routes,
    /// The trails of the floor-field model
    FloorField,
    /// The density of the second recording less that of the first, at the moment
    Difference,
    /// The same for the mean density over the range of time
    MeanDifference,
}

impl Map {
    pub fn label(self) -> &'static str {
        match self {
            Self::Density => "Density now",
            Self::MeanDensity => "Mean density",
            Self::PeakDensity => "Peak density",
            Self::Speed => "Mean speed",
            Self::Danger => "Time in danger",
            Self::Service => "Level of service",
            Self::WorstService => "Worst service",
            Self::Pressure => "Contact pressure",
            Self::Routes => "Routing field",
            Self::FloorField => "Floor-field trails",
            Self::Difference => "Difference now",
            Self::MeanDifference => "Mean difference",
        }
    }

    /// Whether it sums up a range of time.
    pub fn is_summary(self) -> bool {
        use Map::{Danger, MeanDensity, MeanDifference, PeakDensity, Speed, WorstService};
        matches!(self, MeanDensity | PeakDensity | Speed | Danger | MeanDifference | WorstService)
    }

    pub fn compares(self) -> bool {
        matches!(self, Self::Difference | Self::MeanDifference)
    }
}

/// What agents are coloured by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Colouring {
    Group,
    Speed,
    Crowding,
    Pressure,
}

impl Colouring {
    pub fn label(self) -> &'static str {
        match self {
            Self::Group => "Group",
            Self::Speed => "Speed",
            Self::Crowding => "Crowding",
            Self::Pressure => "Pressure",
        }
    }
}

#[derive(Debug, Clone, PartialEq, clap::Args)]
#[command(next_help_heading = "What to show")]
pub struct Look {
    /// Colour the floor
    #[arg(long, ignore_case = true, default_value_if("heatmap", "true", "density"))]
    pub map: Option<Map>,
    /// The same as --map density
    #[arg(long, conflicts_with = "map")]
    heatmap: bool,
    /// Colour the agents
    #[arg(
        long,
        visible_alias = "color-by",
        value_name = "WHAT",
        ignore_case = true,
        default_value = "group"
    )]
    pub colour_by: Colouring,
    /// Leave the agents out
    #[arg(long = "no-agents", action = clap::ArgAction::SetFalse)]
    pub agents: bool,
    /// Draw on white, for print
    #[arg(long)]
    pub light: bool,
    /// Draw where each agent came from
    #[arg(long)]
    pub trails: bool,
    /// Draw an arrow along each agent's velocity
    #[arg(long)]
    pub headings: bool,
    /// Draw an arrow along each agent's route to its goal
    #[arg(long)]
    pub goals: bool,
    /// Draw the visibility graph
    #[arg(long)]
    pub graph: bool,
    /// Write the head count in each cell
    #[arg(long)]
    pub counts: bool,
    /// Draw recordings on top of each other, not side by side
    #[arg(long)]
    pub overlay: bool,
    /// Of a building, show only this floor
    #[arg(long, value_name = "NAME", conflicts_with = "stack")]
    pub floor: Option<String>,
    /// Of a building, show the floors over each other in 3-D, not side by side
    #[arg(long)]
    pub stack: bool,
    /// Pull those apart to so many times their height
    #[arg(long, value_name = "TIMES", default_value_t = Look::USUAL_SPREAD, value_parser = spread)]
    pub spread: f64,
    /// Whose routes, graph or floor-field trail to show
    #[arg(long, value_name = "NAME")]
    pub group: Option<String>,
    /// The waypoint or exit of that group's whose routes to show
    #[arg(long, value_name = "NAME")]
    pub toward: Option<String>,
    /// The local density, per m², above which a crowd is dangerous
    #[arg(long, value_name = "DENSITY", default_value_t = Request::USUAL_DANGER, value_parser = density)]
    pub danger: f64,
    /// The start of the range of time, for summary maps, loops and animations
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = time)]
    pub from: Option<f64>,
    /// Its end
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = time)]
    pub to: Option<f64>,
}

impl Look {
    pub const USUAL_SPREAD: f64 = 2.5;
    pub const SPREADS: std::ops::RangeInclusive<f64> = 1.0..=12.0;
}

impl Default for Look {
    fn default() -> Self {
        Self {
            map: None,
            heatmap: false,
            colour_by: Colouring::Group,
            agents: true,
            light: false,
            trails: false,
            headings: false,
            goals: false,
            graph: false,
            counts: false,
            overlay: false,
            floor: None,
            stack: false,
            spread: Self::USUAL_SPREAD,
            group: None,
            toward: None,
            danger: Request::USUAL_DANGER,
            from: None,
            to: None,
        }
    }
}

pub fn time(text: &str) -> Result<f64, &'static str> {
    parse_time(text).ok_or("give seconds, like 90, or minutes and seconds, like 1:30")
}

/// Parses `WxH`.
pub fn size(text: &str) -> Result<[u16; 2], &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (240..=8192).contains(side));
    let sides = text.split_once(['x', 'X', '×']).and_then(|(w, h)| Some([side(w)?, side(h)?]));
    sides.ok_or("give a width and a height from 240 to 8192, like 1280x720")
}

fn density(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().parse().ok().filter(|number| (1e-6..=1e6).contains(number));
    number.ok_or("give a number above 0")
}

fn spread(text: &str) -> Result<f64, &'static str> {
    text.trim()
        .parse()
        .ok()
        .filter(|times| Look::SPREADS.contains(times))
        .ok_or("give a number from 1 to 12")
}
