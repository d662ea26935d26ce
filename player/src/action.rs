//! Everything that a key or a button can ask for.

use crate::viewer::Tool;
use cohue_picture::look::Map;

/// A part of the picture that is on or off.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Switch {
    Agents,
    Trails,
    Headings,
    Goals,
    Graph,
    Counts,
    Overlay,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    PlayOrPause,
    Reverse,
    StepFrames(i32),
    SkipSeconds(f64),
    ToStart,
    ToEnd,
    Faster,
    Slower,
    NormalSpeed,
    TypeTime,
    ToWorst,
    ToFirstDifference,
    ToggleLoop,
    StartRangeHere,
    EndRangeHere,
    ClearRange,
    Zoom(f64),
    FitView,
    /// Shows the next floor up, or down, alone.
    StepFloor(bool),
    AllFloors,
    ToggleStack,
    /// Pulls the stacked floors apart by a factor.
    Spread(f64),
    ToggleMap(Map),
    NextMap,
    NextColouring,
    Toggle(Switch),
    ToggleFollowing,
    Use(Tool),
    /// Opens a copy of the run beside it, to edit from the playhead on.
    Branch,
    /// Opens the run's scenario, to edit and play live from its start.
    PlayLive,
    Undo,
    Redo,
    ToggleSnapping,
    /// Moves the chosen share of one group into another.
    Transfer,
    TogglePanel,
    ToggleHelp,
    /// Closes or lets go of whatever is foremost.
    Back,
    Gallery,
    Compare,
    Save,
    SavePicture,
    ClosePane(usize),
    Quit,
}
