//! What an assessment rests on, in words.

use cohue_engine::models;
use cohue_shared::recording::Header;
use cohue_shared::scenario::{ExitChoice, FlowRule, Group, Means, Scenario, ScenarioFile, Variate};
use cohue_shared::text::{grouped, rounded};

pub(super) fn flows(scenario: &Scenario) -> &'static str {
    match scenario.flow_limits {
        Some(FlowRule::Sfpe) => {
            "limited as in the SFPE Handbook: 1.32 a second for each metre of a door's width less 0.3 m, and less on stairs"
        }
        Some(FlowRule::Imo) => {
            "limited as in IMO MSC.1/Circ.1238: for each metre of width, 1.3 a second through doors, 1.1 down stairs and 0.88 up"
        }
        _ => {
            "not limited by a handbook, so they are those of fit adults in the laboratory: at a 1 m door, twice the SFPE Handbook's"
        }
    }
}

/// The assumptions that flatter a place, and that a reader might not think of.
pub(super) fn doubts(scenario: &Scenario) -> Vec<String> {
    let kinds = || scenario.groups.iter().flat_map(|group| scenario.kinds_in(group));
    let all = [
        (
            scenario.flow_limits.is_none(),
            format!("flows are {}; flow_limits = \"sfpe\" or \"imo\" limits them", flows(scenario)),
        ),
        (
            !scenario.groups.is_empty() && kinds().all(|(_, kind)| kind.traits.delay.is_none()),
            "everyone sets off at once; a group's `delay` gives its pre-movement time".to_owned(),
        ),
        (
            scenario.model.kind != "walk",
            format!("the model `{}` is not calibrated; only `walk` is", scenario.model.kind),
        ),
    ];
    all.into_iter().filter(|doubt| doubt.0).map(|doubt| doubt.1).collect()
}

fn in_words(variate: Option<Variate>, unit: &str) -> Option<String> {
    let (variate, [least, most]) = (variate?, variate?.range());
    let [low, middle, high] = [0.01, 0.5, 0.99]
        .map(|share| rounded(variate.quantile(share), if unit == "s" { 0 } else { 2 }));
    Some(if least == most {
        format!("{} {unit}", rounded(least, 2))
    } else {
        format!("{variate}: median {middle} {unit}, 98 % from {low} to {high}")
    })
}

fn of_group(scenario: &Scenario, group: &Group, count: String) -> Vec<Vec<String>> {
    let profile = |(name, weight): &(String, f64)| {
        let share = 100.0 * weight / group.profile.iter().map(|part| part.1).sum::<f64>();
        let source = scenario
            .profile(name)
            .and_then(|profile| profile.source.as_ref())
            .map_or(String::new(), |source| format!(" ({source})"));
        format!("{} % {name}{source}", rounded(share, 1))
    };
    let exit = match &group.exit {
        ExitChoice::Named(name) => name.clone(),
        ExitChoice::Shares(shares) => shares
            .iter()
            .map(|(name, share)| format!("{name} {share}"))
            .collect::<Vec<_>>()
            .join(", "),
        ExitChoice::Quickest => "the quickest, given the queues".to_owned(),
        ExitChoice::Random => "any, at random".to_owned(),
        _ => "the nearest".to_owned(),
    };
    let listed = |names: Vec<&str>| (!names.is_empty()).then(|| names.join(", "));
    let has_delays = scenario.kinds_in(group).iter().any(|(_, kind)| kind.traits.delay.is_some());
    let facts = [
        ("people", Some(count)),
        (
            "population",
            Some(group.profile.iter().map(profile).collect::<Vec<_>>().join("; "))
                .filter(|text| !text.is_empty()),
        ),
        (
            "pre-movement",
            in_words(group.traits().delay, "s")
                .or(Some(if has_delays { "by profile" } else { "none" }.to_owned())),
        ),
        ("speed", in_words(group.traits().speed, "m/s")),
        ("radius", in_words(group.traits().radius, "m")),
        ("parties of", group.together.map(|size| size.to_string())),
        ("by way of", listed(group.via.iter().map(String::as_str).collect())),
        ("exit", Some(exit)),
        ("exits known", listed(group.known_exits.iter().map(String::as_str).collect())),
        (
            "floors by",
            group
                .uses
                .as_ref()
                .and_then(|uses| listed(uses.iter().copied().map(Means::name).collect())),
        ),
    ];
    let rows = facts.into_iter().filter_map(|(label, text)| Some(vec![label.to_owned(), text?]));
    [vec![format!("group {}", group.name)]].into_iter().chain(rows).collect()
}

/// Rows of a label and a text, with a row of one cell before each group. `header` is that of one of its runs.
pub(super) fn table(given: &Scenario, header: &Header) -> Vec<Vec<String>> {
    let stored = header
        .scenario
        .as_ref()
        .and_then(|text| ScenarioFile::parse("", text).ok()?.scenario().ok());
    let (scenario, row) = (stored.as_ref().unwrap_or(given), |label: &str, text: String| {
        vec![label.to_owned(), text]
    });
    let revision = models::find(&header.model).map_or(0, |spec| spec.revision);
    let changed: Vec<&str> = given.model.parameters.keys().map(String::as_str).collect();
    let parameters = if changed.is_empty() {
        "its defaults".to_owned()
    } else {
        format!("its own {}", changed.join(", "))
    };
    let mut rows = vec![
        row("", String::new()),
        row("model", format!("{} at revision {revision}, with {parameters}", header.model)),
        row("flows", flows(scenario).to_owned()),
        row("time", "from the alarm until the last person is out, or in a refuge; it has no time for detection, and no safety factor".to_owned()),
        row("not modelled", "fire, smoke and toxic gases, tiredness, panic, and people following or helping strangers".to_owned()),
    ];
    rows.extend(
        header.changes.iter().take(20).map(|change| {
            row("event", format!("at {} s, {}", rounded(change.time, 1), change.label))
        }),
    );
    for group in &scenario.groups {
        let floor = scenario.floors.iter().find(|floor| group.floor.as_ref() == Some(&floor.name));
        let place = match (floor.and_then(|floor| floor.repeat), &group.floor) {
            (Some(count), Some(name)) => format!(" on each of the {count} floors {name}"),
            (_, name) => name.as_ref().map_or(String::new(), |name| format!(" on {name}")),
        };
        rows.extend(of_group(scenario, group, format!("{}{place}", grouped(group.count as u64))));
    }
    for source in &scenario.sources {
        let most = if source.group.count == Group::UNLIMITED {
            String::new()
        } else {
            format!(", up to {}", grouped(source.group.count as u64))
        };
        rows.extend(of_group(
            scenario,
            &source.group,
            format!("{} a second come in{most}", source.rate.unwrap_or_default()),
        ));
    }
    rows
}
