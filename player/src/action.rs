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
    ToggleMap(Map),
    NextMap,
    NextColouring,
    Toggle(Switch),
    ToggleFollowing,
    Use(Tool),
    TogglePanel,
    ToggleHelp,
    /// Closes or lets go of whatever is foremost.
    Back,
    Gallery,
    Compare,
    Save,
    SavePicture,
    Quit,
}
