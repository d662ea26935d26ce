//! A scenario's text, kept so that a fault found at any later stage can point at its line.

use super::{
    Event, Fault, Scenario, grid_map, keys, occupant_load, overrides, plan_link, recorded_start,
};
use crate::InputError;
use crate::plan_file::{PlanOptions, Reading};
use crate::text::{Text, same_name};
use std::borrow::Cow;
use std::ops::Range;
use std::path::{Path, PathBuf};
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

/// A scenario in TOML, with any changes made to it by [`set`](Self::set).
#[derive(Debug, Clone)]
pub struct ScenarioFile {
    origin: String,
    /// What the names of other files are relative to.
    folder: PathBuf,
    text: String,
    table: Table,
    /// The path that each assignment changed, and the assignment.
    assignments: Vec<(String, String)>,
    /// What overrides its own word on how to read its plan file.
    plan_options: PlanOptions,
    warnings: Vec<String>,
}

impl ScenarioFile {
    /// Reads a file, in any common encoding.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let text = Text::read(path.as_ref())?;
        let mut file = Self::parse(&path.as_ref().display().to_string(), &text.content)?;
        file.folder = path.as_ref().parent().map(Path::to_owned).unwrap_or_default();
        file.warnings.extend(text.warning);
        Ok(file)
    }

    /// Parses TOML or a grid map. Errors call it `origin`.
    pub fn parse(origin: &str, text: &str) -> Result<Self, InputError> {
        if grid_map::is_map(text) {
            let (scenario, warnings) = grid_map::read(origin, text)?;
            // The lines of that TOML are nobody's, so no fault should point at them.
            return Ok(Self {
                text: String::new(),
                warnings,
                ..Self::parse(origin, &scenario.to_toml())?
            });
        }
        let table: Table = text.parse().map_err(|error: toml::de::Error| {
            let problem = format!("this is not valid TOML: {}", error.message());
            let fix = "put text in \"straight quotes\", use a decimal point, and set each key once";
            InputError::new(origin, problem, fix).at(text, error.span().unwrap_or(0..0))
        })?;
        let mut file = Self { text: text.to_owned(), ..Self::empty(origin) };
        file.table = lower_table(table, "").map_err(|fault| file.blame(&fault))?;
        Ok(file)
    }

    fn empty(origin: &str) -> Self {
        let (folder, text, table, assignments, plan_options, warnings) = Default::default();
        Self { origin: origin.to_owned(), folder, text, table, assignments, plan_options, warnings }
    }

    /// A scenario that holds a plan file and nothing else.
    #[doc(hidden)]
    pub fn of_plan(path: &Path) -> Self {
        let name = path.to_string_lossy();
        let space = Table::from_iter([("file".to_owned(), Value::from(&*name))]);
        Self { table: Table::from_iter([("space".to_owned(), space.into())]), ..Self::empty(&name) }
    }

    /// Overrides how its plan file is read.
    #[doc(hidden)]
    pub fn read_plan_with(&mut self, options: &PlanOptions) {
        self.plan_options.amend(options);
    }

    /// Changes one key, as `--set` does: `group.crowd.count=600`.
    pub fn set(&mut self, assignment: &str) -> Result<(), InputError> {
        let path = overrides::apply(&mut self.table, assignment)
            .map_err(|fault| self.blame_assignment(assignment, &fault))?;
        self.assignments.push((path, assignment.to_owned()));
        Ok(())
    }

    /// The scenario, with its keys, types and ranges checked, and any plan file read into it.
    pub fn scenario(&self) -> Result<Scenario, InputError> {
        Ok(self.scenario_with_warnings()?.0)
    }

    /// The same, with whatever had to be assumed in reading it.
    pub fn scenario_with_warnings(&self) -> Result<(Scenario, Vec<String>), InputError> {
        let blame = |fault: Fault| self.blame(&fault);
        let (mut table, mut warnings) = (Cow::Borrowed(&self.table), self.warnings.clone());
        for (group, path) in self.recordings().map_err(blame)? {
            warnings
                .extend(recorded_start::load_into(table.to_mut(), group, &path).map_err(blame)?);
        }
        let mut scenario = keys::read_scenario(&table).map_err(blame)?;
        for link in self.plan_links().map_err(blame)? {
            warnings.extend(link.read_into(&mut scenario).into_plan()?.warnings);
        }
        scenario.check().map_err(blame)?;
        occupant_load::count_heads(&table, &mut scenario).map_err(blame)?;
        Ok((scenario, warnings))
    }

    /// As much as can be understood of the scenario and of its plan file, whatever is wrong with them.
    #[doc(hidden)]
    pub fn draft(&self) -> (Scenario, Option<Reading>) {
        let mut scenario =
            keys::read_scenario(&self.table).or_else(|_| self.scenario()).unwrap_or_default();
        let mut links = self.plan_links().unwrap_or_default();
        // A scenario that could not be read has no floors to put their plans on.
        links.retain(|link| link.floor.is_none_or(|floor| floor < scenario.floors.len()));
        let readings: Vec<Reading> =
            links.iter().map(|link| link.read_into(&mut scenario)).collect();
        let mut reading = readings.into_iter().reduce(Reading::joined_with);
        if scenario.floors.len() > 1 {
            // A building is shown as its sheet, where the lines of a file do not lie.
            reading = reading.map(|reading| reading.joined_with(Reading::default()));
        }
        (scenario, reading)
    }

    /// The events of a file that holds nothing else. `at` is the time of any that has none, and what
    /// they add without a name is numbered as if `earlier` events came before. With them comes whatever had to
    /// be assumed in reading the file.
    #[doc(hidden)]
    pub fn events(&self, at: f64, earlier: usize) -> Result<(Vec<Event>, &[String]), InputError> {
        let events = keys::events_alone(&self.table, at, earlier);
        Ok((events.map_err(|fault| self.blame(&fault))?, &self.warnings))
    }

    /// The other files that it names: a plan, and recordings to start from.
    pub fn linked_files(&self) -> Vec<PathBuf> {
        let plans = self.plan_links().into_iter().flatten().map(|link| link.path);
        self.recordings().into_iter().flatten().map(|(_, path)| path).chain(plans).collect()
    }

    /// A name in the file is relative to the file, and one typed after `--set` to where it was typed.
    fn folder_for(&self, key: &str) -> &Path {
        let is_typed = self.assignments.iter().any(|(path, _)| is_within(key, path));
        if is_typed { Path::new("") } else { &self.folder }
    }

    fn plan_links(&self) -> Result<Vec<plan_link::PlanLink>, Fault> {
        let mut links = plan_link::read(&self.table, |key| self.folder_for(key))?;
        links.iter_mut().for_each(|link| link.options.amend(&self.plan_options));
        Ok(links)
    }

    fn recordings(&self) -> Result<Vec<(usize, PathBuf)>, Fault> {
        let whole = |(group, name)| {
            (group, self.folder_for(&format!("group.{group}.{}", recorded_start::KEY)).join(name))
        };
        Ok(recorded_start::links(&self.table)?.into_iter().map(whole).collect())
    }

    /// Turns a fault into an error that points at the line or the assignment behind it.
    pub fn blame(&self, fault: &Fault) -> InputError {
        let (span, exact) = locate(&self.text, &fault.key);
        let culprit = self.assignments.iter().rfind(|(path, _)| {
            is_within(&fault.key, path) || (is_within(path, &fault.key) && !exact)
        });
        if let Some((_, assignment)) = culprit {
            return self.blame_assignment(assignment, fault);
        }
        let error = InputError::new(&self.origin, &fault.problem, &fault.fix);
        match span {
            Some(span) => error.at(&self.text, span),
            None => error,
        }
    }

    fn blame_assignment(&self, assignment: &str, fault: &Fault) -> InputError {
        InputError::new(format!("{}: --set {assignment}", self.origin), &fault.problem, &fault.fix)
    }
}

/// Whether a dotted path is another, or lies inside it.
fn is_within(inner: &str, outer: &str) -> bool {
    inner.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// The bytes of `text` that set as much of `path` as it has, and whether that is all of it.
fn locate(text: &str, path: &str) -> (Option<Range<usize>>, bool) {
    let Ok(document) = DeTable::parse(text) else { return (None, false) };
    let root = DeValue::Table(document.into_inner());
    let (mut value, mut span) = (&root, None);
    for step in path.split('.') {
        let next = match value {
            DeValue::Table(table) => {
                table.iter().find(|(key, _)| same_name(key.get_ref(), step)).map(|(key, inner)| {
                    let (key, value) = (key.span(), inner.span());
                    (inner, key.start.min(value.start)..key.end.max(value.end))
                })
            }
            DeValue::Array(items) => {
                let item = step.parse().ok().and_then(|index: usize| items.get(index));
                item.map(|item| (item, item.span()))
            }
            _ => None,
        };
        let Some((inner, inner_span)) = next else { return (span, false) };
        (value, span) = (inner.get_ref(), Some(inner_span));
    }
    (span, true)
}

/// Puts every key in lower case, since `Count` can only mean `count`.
pub(super) fn lower_keys(value: Value, path: &str) -> Result<Value, Fault> {
    Ok(match value {
        Value::Table(table) => lower_table(table, path)?.into(),
        Value::Array(items) => {
            let lower = |(index, item)| lower_keys(item, &format!("{path}{index}."));
            Value::Array(items.into_iter().enumerate().map(lower).collect::<Result<_, _>>()?)
        }
        other => other,
    })
}

fn lower_table(table: Table, path: &str) -> Result<Table, Fault> {
    let mut lowered = Table::new();
    for (key, value) in table {
        let key = key.to_lowercase();
        let value = lower_keys(value, &format!("{path}{key}."))?;
        if lowered.insert(key.clone(), value).is_some() {
            let problem = format!("`{key}` is written in two letter cases");
            return Err(Fault::new(problem, "spell it one way").at(format!("{path}{key}")));
        }
    }
    Ok(lowered)
}
