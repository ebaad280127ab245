/// Follows every way through the pattern at once, so no pattern takes exponential time.
pub(crate) fn like(text: &str, pattern: &str) -> bool {
    let text: Vec<char> = text.chars().collect();
    // Whether the pattern so far can end before each character, or at the end of the text.
    let mut reached = vec![false; text.len() + 1];
    reached[0] = true;
    let mut pattern = pattern.chars();
    while let Some(mut symbol) = pattern.next() {
        let is_negated = symbol == '!';
        if is_negated {
            symbol = pattern.next().unwrap_or(symbol);
        }
        let escaped = (symbol == '\\').then(|| pattern.next().unwrap_or(symbol));
        let Some(first) = reached.iter().position(|&is_reached| is_reached) else { return false };
        let mut next = vec![false; reached.len()];
        match symbol {
            '*' => next[first..].fill(true),
            '&' => next[text.len()] = true,
            '$' => {
                let mut is_in_word = false;
                for (at, next) in next.iter_mut().enumerate() {
                    is_in_word |= reached[at];
                    if text.get(at).is_none_or(|&character| character == ' ') {
                        *next = std::mem::take(&mut is_in_word);
                    }
                }
            }
            _ => {
                for (at, &character) in text.iter().enumerate() {
                    let fits = escaped.map_or_else(|| fits(symbol, character), |e| e == character);
                    next[at + 1] = reached[at] && fits != is_negated;
                }
            }
        }
        reached = next;
    }
    reached[text.len()]
}

fn fits(symbol: char, character: char) -> bool {
    match symbol {
        '@' => character.is_alphabetic(),
        '^' => character.is_uppercase(),
        '#' => character.is_ascii_digit(),
        '?' => true,
        _ => symbol == character,
    }
}
