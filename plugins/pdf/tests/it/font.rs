//! A TrueType font in which every glyph is an empty square em.

use stepflow_plugin::Font;

fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

fn longs(longs: &[u32]) -> Vec<u8> {
    longs.iter().flat_map(|long| long.to_be_bytes()).collect()
}

pub fn covering(characters: impl IntoIterator<Item = char>) -> Font {
    let characters: std::collections::BTreeSet<_> = characters.into_iter().collect();
    let glyphs = characters.len() as u16 + 1;
    let mut cmap = [
        words(&[0, 1, 3, 10, 0, 12, 12, 0]),
        longs(&[16 + 12 * characters.len() as u32, 0, characters.len() as u32]),
    ]
    .concat();
    cmap.extend((1..).zip(characters).flat_map(|(glyph, c)| longs(&[c.into(), c.into(), glyph])));
    let tables = [
        ("cmap", cmap),
        ("glyf", vec![0; 4]),
        (
            "head",
            words(&[
                1, 0, 1, 0, 0, 0, 0x5f0f, 0x3cf5, 0, 1000, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1000,
                1000, 0, 8, 2, 0, 0,
            ]),
        ),
        ("hhea", words(&[1, 0, 800, 0, 0, 1000, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, glyphs])),
        ("hmtx", words(&[1000, 0]).repeat(glyphs.into())),
        ("loca", words(&[0]).repeat(usize::from(glyphs) + 1)),
        ("maxp", words(&[1, 0, glyphs, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0])),
    ];
    let (mut bytes, mut data) = (words(&[1, 0, tables.len() as u16, 0, 0, 0]), Vec::new());
    for (tag, table) in &tables {
        bytes.extend(tag.bytes());
        bytes.extend(longs(&[0, (12 + 16 * tables.len() + data.len()) as u32, table.len() as u32]));
        data.extend(table);
    }
    Font { family: "Squares".into(), bytes: [bytes, data].concat(), index: 0 }
}
