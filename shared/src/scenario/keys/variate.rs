//! The keys of a distribution.

use super::forms::*;
use super::places::within;
use super::{Declared, Form, Keys};
use crate::scenario::fields::{self, Fields};
use crate::scenario::{Fault, Law, Spread, Variate};
use crate::text::{same_name, suggest};
use serde_json::json;
use toml::Value;

/// Each key that names a law, with the one that goes with it.
pub(in crate::scenario) const LAW_KEYS: [[&str; 2]; 6] = [
    ["mean", "sd"],
    ["uniform", ""],
    ["lognormal", ""],
    ["p1", "p99"],
    ["exponential", ""],
    ["triangular", ""],
];

/// The response times of IMO MSC.1/Circ.1238, in seconds.
const NAMED: [(&str, Variate); 2] = [
    ("imo-day", Variate { max: Some(300.0), ..Variate::new(Law::LogNormal([3.44, 0.94])) }),
    (
        "imo-night",
        Variate { shift: 400.0, max: Some(700.0), ..Variate::new(Law::LogNormal([3.95, 0.84])) },
    ),
];

pub(super) struct VariateTable;

impl Declared for VariateTable {
    type Item = Variate;

    fn blank(_: &str) -> Variate {
        Variate::fixed(0.0)
    }

    fn declare(keys: &mut Keys, variate: &mut Variate) {
        keys.one_of(&LAW_KEYS.map(|pair| pair[0]));
        let law = variate.law;
        let mut number = |key, meaning, held| keys.key([key, "", meaning], NUMBER, held);
        let mean = number(
            "mean",
            "A normal distribution with this mean.",
            within!(law, Law::Normal(spread) => spread.mean),
        );
        let sd = "Its deviation. Where no limit is given, it is cut at three of those, and at 80 % of the mean.";
        let sd = number("sd", sd, within!(law, Law::Normal(spread) => spread.sd)).unwrap_or(0.0);
        let first = number(
            "p1",
            "Instead, a log-normal distribution with this 1st percentile.",
            within!(law, Law::Percentiles(both) => both[0]),
        );
        let last = number("p99", "Its 99th.", within!(law, Law::Percentiles(both) => both[1]));
        let exponential = number(
            "exponential",
            "Instead, an exponential one with this mean.",
            within!(law, Law::Exponential(mean) => mean),
        );
        let lognormal = [
            "lognormal",
            "",
            "Instead, one whose natural logarithm is normal, with [mean, deviation].",
        ];
        let triangular = ["triangular", "", "Instead, a triangle: [least, likeliest, greatest]."];
        let read = [
            mean.map(|mean| Law::Normal(Spread { mean, sd })),
            first.zip(last).map(|both| Law::Percentiles(both.into())),
            exponential.map(Law::Exponential),
            keys.key(lognormal, PAIR, within!(law, Law::LogNormal(both) => both))
                .map(Law::LogNormal),
            keys.key(
                ["uniform", "", "Instead, any value between two, each as likely."],
                PAIR,
                within!(law, Law::Uniform(ends) => ends),
            )
            .map(Law::Uniform),
            keys.key(triangular, TRIPLE, within!(law, Law::Triangular(corners) => corners))
                .map(Law::Triangular),
        ];
        let read = read.into_iter().flatten().next();
        for [first, second, example] in
            [["p1", "p99", "p99 = 90"], ["p99", "p1", "p1 = 30"], ["sd", "mean", "mean = 1.34"]]
        {
            keys.require(second, !keys.has(first) || keys.has(second), || example.to_owned());
        }
        keys.require("mean", read.is_some(), || "mean = 1.34, or uniform = [10, 100]".to_owned());
        variate.law = read.unwrap_or(law);
        keys.unless(["shift", "", "What is added to each value."], NUMBER, &mut variate.shift, 0.0);
        keys.optional(
            ["min", "", "The least value. Whoever would lie below it is drawn again."],
            NUMBER,
            &mut variate.min,
        );
        keys.optional(["max", "", "The greatest."], NUMBER, &mut variate.max);
    }
}

impl std::fmt::Display for Variate {
    /// As a scenario gives it.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (VARIATE.write)(*self).fmt(f)
    }
}

pub(super) const VARIATE: Form<Variate> = Form {
    read,
    write: |variate| match (variate.as_spread(), NAMED.iter().find(|named| named.1 == variate)) {
        (Some(Spread { mean, sd: 0.0 }), _) => (NUMBER.write)(mean),
        (_, Some(named)) => named.0.into(),
        _ => VariateTable::write(variate).into(),
    },
    schema: || json!({ "anyOf": [(NUMBER.schema)(), VariateTable::schema(), { "enum": NAMED.map(|named| named.0) }] }),
};

fn read(fields: &Fields, key: &str) -> Result<Option<Variate>, Fault> {
    match fields.table.get(key) {
        Some(Value::Table(_)) => (table::<VariateTable>().read)(fields, key),
        Some(Value::String(name)) if key == "delay" && !name.starts_with(char::is_numeric) => {
            let fix = suggest(name, NAMED.map(|named| named.0));
            let unknown = || {
                Fault::new(format!("there is no distribution called `{name}`"), fix)
                    .at(fields.path_of(key))
            };
            NAMED
                .iter()
                .find(|named| same_name(named.0, name))
                .map(|named| Some(named.1))
                .ok_or_else(unknown)
        }
        _ => Ok(fields
            .get(key, "a number, or a distribution like { mean = ..., sd = ... }", fields::number)?
            .map(Variate::fixed)),
    }
}

/// Declares a key whose value is held in one field if it is a [`Spread`], and otherwise in another.
pub(super) fn varying(
    keys: &mut Keys,
    words: [&'static str; 3],
    spread: &mut Option<Spread>,
    other: &mut Option<Variate>,
) {
    if let Some(read) = keys.key(words, VARIATE, other.or(spread.map(Into::into))) {
        *spread = read.as_spread();
        *other = spread.is_none().then_some(read);
    }
}
