//! Extended data that stands for ordinary groups.

use super::group::{APPLICATION, Code, Datum, Group};

/// The groups of each application, after the one that names it.
pub fn applications<'g, 'f>(
    extended: &'g [Group<'f>],
) -> impl Iterator<Item = (Datum<'f>, &'g [Group<'f>])> {
    extended
        .chunk_by(|_, next| next.code != APPLICATION)
        .map(|groups| (groups[0].datum, &groups[1..]))
}

/// The variables in which a dimension departs from its style, as a DIMSTYLE would have them.
pub fn dimension_overrides<'f>(extended: &[Group<'f>]) -> Option<impl Iterator<Item = Group<'f>>> {
    let (pairs, _) = acad_list(extended, "DSTYLE")?.as_chunks::<2>();
    Some(pairs.iter().map_while(|[code, value]| {
        let code = Code::try_from(code.datum.integer()?).ok()?;
        Some(Group { code, datum: value.datum })
    }))
}

/// The view of an R12 viewport, as later versions have it.
pub fn viewport_view<'f>(extended: &[Group<'f>]) -> impl Iterator<Item = Group<'f>> {
    // Target, direction, twist, height and centre.
    const REALS: [Code; 10] = [17, 27, 37, 16, 26, 36, 51, 45, 12, 22];
    const LAYER_NAME: Code = 1003;
    let list = acad_list(extended, "MVIEW").unwrap_or_default().iter();
    let reals = list.clone().filter(|group| matches!(group.datum, Datum::Real(_)));
    let view = REALS.into_iter().zip(reals).map(|(code, group)| Group { code, datum: group.datum });
    view.chain(list.filter(|group| group.code == LAYER_NAME).copied())
}

/// What follows the opening brace of a named list of the application ACAD.
fn acad_list<'g, 'f>(extended: &'g [Group<'f>], name: &str) -> Option<&'g [Group<'f>]> {
    let (_, groups) = applications(extended).find(|(application, _)| application.is("ACAD"))?;
    groups.get(groups.iter().position(|group| group.datum.is(name))? + 2..)
}
