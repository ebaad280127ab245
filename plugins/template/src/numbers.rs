//! Numbers as people print them.

/// With the fewest decimals that are exact, unless `decimals` says how many.
///
/// What is rounded is the number as it would be typed, and halves go away from zero, as in a
/// spreadsheet: 2.675 gives 2.68, though the nearest binary number is a little less.
pub fn spell(digits: &str, decimals: Option<usize>, separator: &str, point: &str) -> String {
    let (is_negative, digits) = digits.strip_prefix('-').map_or((false, digits), |it| (true, it));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let decimals = decimals.unwrap_or(fraction.len());
    let mut kept: Vec<char> = format!("{whole}{fraction:0<decimals$.decimals$}").chars().collect();
    if fraction.as_bytes().get(decimals).is_some_and(|&next| next >= b'5') {
        add_one(&mut kept);
    }

    let mut text = String::new();
    if is_negative && kept.iter().any(|&digit| digit != '0') {
        text.push('-');
    }
    let (whole, fraction) = kept.split_at(kept.len() - decimals);
    let groups: Vec<String> = whole.rchunks(3).rev().map(String::from_iter).collect();
    text += &groups.join(separator);
    if !fraction.is_empty() {
        text += point;
        text.extend(fraction);
    }
    text
}

fn add_one(digits: &mut Vec<char>) {
    for digit in digits.iter_mut().rev() {
        if *digit != '9' {
            *digit = char::from(*digit as u8 + 1);
            return;
        }
        *digit = '0';
    }
    digits.insert(0, '1');
}
