//! Prints numbers with a fixed count of decimals, several times faster than `format!`.

#[derive(Debug, Clone, Copy)]
pub(super) struct Decimal {
    decimals: usize,
    scale: u64,
}

impl Decimal {
    pub fn new(decimals: usize) -> Self {
        Self { decimals, scale: 10_u64.pow(decimals as u32) }
    }

    /// The float nearest the number that would be printed: 0.3, not 0.30000000000000004.
    #[cfg(any(feature = "parquet", feature = "sqlite"))]
    pub fn round(self, value: f64) -> f64 {
        (value * self.scale as f64).round() / self.scale as f64
    }

    pub fn append(self, value: f64, text: &mut Vec<u8>) {
        let units = (value.abs() * self.scale as f64 + 0.5) as u64;
        if value < 0.0 && units > 0 {
            text.push(b'-');
        }
        let mut digits = itoa::Buffer::new();
        text.extend(digits.format(units / self.scale).as_bytes());
        if self.decimals > 0 {
            // A leading 1 keeps the zeros after the point, and then gives way to the point.
            let point = text.len();
            text.extend(digits.format(units % self.scale + self.scale).as_bytes());
            text[point] = b'.';
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_agrees_with_the_standard_library() {
        for decimals in [0, 1, 3, 6] {
            for steps in (-3000..3000).chain([5_600_000_123_i64]) {
                let value = steps as f64 / 10_f64.powi(decimals as i32);
                let mut text = Vec::new();
                super::Decimal::new(decimals).append(value, &mut text);
                assert_eq!(String::from_utf8(text).unwrap(), format!("{value:.decimals$}"));
            }
        }
    }
}
