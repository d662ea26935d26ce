//! What takes a pass over a recording, or the engine, to find out. Each runs on another thread.

mod crowding;
mod field;
mod itineraries;
mod overview;
mod probe;
mod routing;
mod script;
mod summary;
mod trace;

pub(crate) use crowding::Crowding;
pub(crate) use field::RouteField;
pub use overview::{Overview, Sample};
pub use probe::{Place, Probe, Reading};
pub use routing::Routing;
pub use script::Script;
pub(crate) use summary::Summary;
pub use trace::Trace;
