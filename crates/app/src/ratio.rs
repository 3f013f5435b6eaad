//! Ratios as people write them: `1.5`, `1,5`, `150%`, `1.5x`, `x1.5` and `3/2`.

/// The ratio that the text names, whatever its size.
pub fn parse(text: &str) -> Result<f64, String> {
    let text = text.trim_matches(|c| matches!(c, '\'' | '‘'..='‟'));
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase().replace(',', ".");
    let number = |text: &str| text.trim().parse::<f64>().ok();
    let ratio = if let Some(percent) = text.strip_suffix('%') {
        if let Some(change) = number(percent).filter(|_| percent.starts_with(['+', '-'])) {
            return Err(format!("100% is no change, so write {}%", 100.0 + change));
        }
        number(percent).map(|percent| percent / 100.0)
    } else if let Some((over, under)) = text.split_once('/') {
        number(over).zip(number(under)).map(|(over, under)| over / under)
    } else {
        const TIMES: [char; 2] = ['x', '×'];
        number(text.strip_suffix(TIMES).or(text.strip_prefix(TIMES)).unwrap_or(&text))
    };
    ratio.ok_or_else(|| "write a number such as 1.5, 75%, 2x or 3/4".to_owned())
}
