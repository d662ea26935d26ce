//! The values that a key takes: a list, in which any item may be a range.

use cohue_shared::text::rounded;

const MOST_IN_A_RANGE: f64 = 10_000.0;

/// Splits at the commas that are in no bracket and no quotes.
fn split(list: &str) -> Vec<&str> {
    let (mut depth, mut quote) = (0, None);
    let is_separator = |c: char| {
        match (c, quote) {
            (_, Some(open)) if c == open => quote = None,
            ('"' | '\'', None) => quote = Some(c),
            ('[' | '{' | '(', None) => depth += 1,
            (']' | '}' | ')', None) => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0 && quote.is_none()
    };
    list.split(is_separator).map(str::trim).collect()
}

/// The values of `FROM..TO:STEP`, both ends included; or of anything else, itself.
pub fn expand(item: &str) -> Result<Vec<String>, String> {
    let number = |text: &str| text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
    let Some((from, rest)) =
        item.split_once("..").and_then(|(from, rest)| Some((number(from)?, rest)))
    else {
        return if item.is_empty() {
            Err("a value is empty".to_owned())
        } else {
            Ok(vec![item.to_owned()])
        };
    };
    let (to, step) =
        rest.trim_start_matches('=').split_once(':').unwrap_or((rest.trim_start_matches('='), "1"));
    let (Some(to), Some(step)) = (number(to), number(step).filter(|&step| step > 0.0)) else {
        return Err(format!("`{item}` is not a range with a step above 0"));
    };
    match ((to - from) / step + 1e-9).floor() {
        ..0.0 => Err(format!("the range `{item}` runs backward")),
        MOST_IN_A_RANGE.. => Err(format!("the range `{item}` has over {MOST_IN_A_RANGE} values")),
        steps => Ok((0..=steps as u32).map(|k| rounded(from + f64::from(k) * step, 9)).collect()),
    }
}

/// The values of a list such as `1,2,5..8`, with its ranges written out.
pub fn parse_list(list: &str) -> Result<Vec<String>, String> {
    Ok(split(list).into_iter().map(expand).collect::<Result<Vec<_>, _>>()?.concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_ranges_give_the_values_that_were_meant() {
        for (list, values) in [
            ("25, 50..200:50", &["25", "50", "100", "150", "200"][..]),
            ("0.1..0.3:0.1", &["0.1", "0.2", "0.3"]),
            ("-1..1", &["-1", "0", "1"]),
            ("[0, 1],[2, 3]", &["[0, 1]", "[2, 3]"]),
            ("../a.dxf,'b,c'", &["../a.dxf", "'b,c'"]),
        ] {
            assert_eq!(parse_list(list).unwrap(), values);
        }
        for list in ["1,,2", "5..1", "1..2:0", "0..1e9", "1..x"] {
            assert!(parse_list(list).is_err(), "{list}");
        }
    }
}
