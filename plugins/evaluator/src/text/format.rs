use crate::Value;

/// `None` if `pattern` is no format for `value`. The empty one gives its shortest exact text.
pub(crate) fn format(value: &Value, pattern: &str) -> Option<String> {
    match value {
        Value::Item(..) | Value::Logical(..) if pattern.is_empty() => {
            Some(value.to_string().to_ascii_lowercase())
        }
        Value::Integer(integer, _) if pattern.is_empty() => Some(integer.to_string()),
        _ if pattern.is_empty() => value.real().map(|_| value.to_string().replace('e', "E")),
        _ if pattern.contains('#') => Some(picture(value.real()?, pattern)),
        _ => symbolic(value, pattern),
    }
}

/// `[sign][0]width[.decimals]` and one of `I`, `F` and `E`.
fn symbolic(value: &Value, pattern: &str) -> Option<String> {
    let real = value.real()?;
    let notation = pattern.chars().next_back()?;
    let layout = pattern.strip_suffix(notation)?.trim_start_matches(['+', '-']);
    let (width, decimals) = layout.split_once('.').unwrap_or((layout, "6"));
    let count = |digits: &str| if digits.is_empty() { Some(0) } else { digits.parse::<u8>().ok() };
    let (width, decimals) = (usize::from(count(width)?), usize::from(count(decimals)?));
    let digits = match (notation.to_ascii_uppercase(), value) {
        ('I', Value::Integer(integer, _)) => integer.unsigned_abs().to_string(),
        ('I', _) => fixed(real, 0),
        ('F', _) => fixed(real, decimals),
        ('E', _) => {
            let text = format!("{:.decimals$e}", real.abs());
            let (mantissa, exponent) = text.split_once('e')?;
            format!("{mantissa}E{:+03}", exponent.parse::<i32>().ok()?)
        }
        _ => return None,
    };
    let sign = match pattern.starts_with('+') {
        _ if is_negative(real, &digits) => "-",
        true => "+",
        false => "",
    };
    let padding = width.saturating_sub(sign.len() + digits.len());
    Some(if layout.starts_with('0') {
        [sign, &"0".repeat(padding), &digits].concat()
    } else {
        [&" ".repeat(padding), sign, &digits].concat()
    })
}

/// Such as `(###,###.##)`. A number with more digits than the picture keeps them all.
fn picture(real: f64, pattern: &str) -> String {
    let (whole_part, fraction_part) = pattern.split_at(decimal_mark(pattern));
    let digits = fixed(real, fraction_part.matches('#').count().min(u8::MAX.into()));
    let is_negative = is_negative(real, &digits);
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let shows_sign = pattern.contains(['+', '-', '(']);
    let sign = (is_negative && !shows_sign).then_some('-');
    let ornament = |symbol| match symbol {
        '+' | '-' if is_negative => '-',
        '-' | '(' | ')' if !is_negative => ' ',
        other => other,
    };

    let mut whole: Vec<char> = sign.into_iter().chain(whole.chars()).collect();
    let mut backwards = Vec::new();
    let first_digit = whole_part.find('#');
    for (at, symbol) in whole_part.char_indices().rev() {
        backwards.push(match symbol {
            ',' | '.' if whole.last().is_some_and(char::is_ascii_digit) => symbol,
            '#' | ',' | '.' => whole.pop().unwrap_or(' '),
            other => ornament(other),
        });
        if Some(at) == first_digit {
            backwards.extend(whole.drain(..).rev());
        }
    }
    if first_digit.is_none() && whole != ['0'] {
        backwards.splice(..0, whole.into_iter().rev());
    }
    let mut fraction = fraction.chars();
    let fill =
        |symbol| if symbol == '#' { fraction.next().unwrap_or('0') } else { ornament(symbol) };
    backwards.into_iter().rev().chain(fraction_part.chars().map(fill)).collect()
}

/// Where both `.` and `,` occur, the later is the decimal mark. Alone, only a single `.` is.
fn decimal_mark(pattern: &str) -> usize {
    let mark = match (pattern.rfind('.'), pattern.rfind(',')) {
        (Some(point), Some(comma)) => Some(point.max(comma)),
        (point, _) => point.filter(|_| point == pattern.find('.')),
    };
    mark.unwrap_or(pattern.len())
}

/// The digits of a number's size. An exact half goes up, as people round.
fn fixed(real: f64, decimals: usize) -> String {
    let size = real.abs();
    let is_half = libm::scalbn(size, decimals as i32).fract() == 0.5;
    format!("{:.decimals$}", if is_half { size.next_up() } else { size })
}

/// What rounds to zero has no sign.
fn is_negative(real: f64, digits: &str) -> bool {
    real < 0.0 && digits.contains(|digit| matches!(digit, '1'..='9'))
}
