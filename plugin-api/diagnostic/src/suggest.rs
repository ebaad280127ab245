/// The candidate that `written` is most likely a slip for. Letter case does not count.
pub fn closest<S: AsRef<str>>(written: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let written = written.to_lowercase();
    let tolerance = (written.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .map(|name| (strsim::osa_distance(&written, &name.as_ref().to_lowercase()), name))
        .filter(|(distance, _)| *distance <= tolerance)
        .min_by(|(a, first), (b, second)| (a, first.as_ref()).cmp(&(b, second.as_ref())))
        .map(|(_, name)| name)
}

/// A hint that names the [`closest`] candidate.
pub fn did_you_mean<S: AsRef<str>>(
    written: &str,
    candidates: impl IntoIterator<Item = S>,
) -> Option<String> {
    closest(written, candidates).map(|name| format!("did you mean `{}`?", name.as_ref()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn swapped_letters_and_other_case_are_close() {
        assert_eq!(closest("dfx", ["svg", "dxf"]), Some("dxf"));
        assert_eq!(closest("IFCWAL", ["IfcSlab", "IfcWall"]), Some("IfcWall"));
    }

    #[test]
    fn another_word_is_not() {
        assert_eq!(closest("pdf", ["svg", "part21"]), None);
    }
}
