//! How files spell the names of a schema, as its `-- header: 'Area', '면적'` remarks say.

use std::collections::BTreeMap;

use stepflow_plugin::Context;

const MARK: &str = "-- header:";

/// By the name of an entity, view or type, and that of an attribute or item, in lower case.
/// The second is empty for the declaration itself.
#[derive(Default)]
pub struct Spellings(BTreeMap<(String, String), Vec<String>>);

impl Spellings {
    pub fn of_schema(context: &Context, schema: &str) -> Self {
        let mut spellings = Self::default();
        let sources = context.schema_sources(schema).into_iter();
        sources.filter(|file| file.text.contains(MARK)).for_each(|file| spellings.scan(&file.text));
        spellings
    }

    pub fn of(&self, declaration: &str, member: &str) -> &[String] {
        let key = (declaration.to_ascii_lowercase(), member.to_ascii_lowercase());
        self.0.get(&key).map_or(&[], Vec::as_slice)
    }

    /// A remark is about the last name on its line, or the last before a colon.
    fn scan(&mut self, text: &str) {
        let mut declaration = String::new();
        for line in text.lines() {
            let head = line.split("--").next().and_then(|code| code.split(':').next());
            let head = head.unwrap_or_default().to_ascii_lowercase();
            let words = head.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
            let member = match words.filter(|word| !word.is_empty()).collect::<Vec<_>>()[..] {
                ["entity" | "view" | "type", name, ..] => {
                    declaration = name.into();
                    ""
                }
                [.., last] => last,
                [] => continue,
            };
            if let Some((_, list)) = line.split_once(MARK) {
                self.0.entry((declaration.clone(), member.into())).or_insert(quoted_texts(list));
            }
        }
    }
}

/// A line break would end the remark.
pub fn remark(spelling: &str) -> String {
    format!("{MARK} '{}'", spelling.replace('\'', "''").replace(char::is_control, " "))
}

fn quoted_texts(list: &str) -> Vec<String> {
    let (mut texts, mut parts) = (Vec::<String>::new(), list.split('\''));
    while let (Some(between), Some(inside)) = (parts.next(), parts.next()) {
        match texts.last_mut() {
            Some(text) if between.is_empty() => text.extend(["'", inside]),
            _ => texts.push(inside.into()),
        }
    }
    texts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn remarks_belong_to_the_name_on_their_line() {
        let mut spellings = Spellings::default();
        spellings.scan(&format!(
            "TYPE grade = ENUMERATION OF (\n good, -- header: '양호'\n poor);\nEND_TYPE;\n\
             ENTITY Room SUBTYPE OF (row); -- header: 'Rooms', '실'\n owner : STRING; {}",
            remark("Owner's name: full")
        ));
        assert_eq!(spellings.of("grade", "good"), ["양호"]);
        assert_eq!(spellings.of("room", ""), ["Rooms", "실"]);
        assert_eq!(spellings.of("ROOM", "owner"), ["Owner's name: full"]);
    }
}
