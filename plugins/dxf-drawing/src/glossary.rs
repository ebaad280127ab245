//! A user's table of translations.

use rustc_hash::{FxHashMap, FxHashSet};
use stepflow_drawing::{Document, Item, ItemKind, Shared, Subject, Translation};
use stepflow_plugin::{Attachment, Diagnostic, Result};

pub struct Glossary<'a> {
    /// The drawing's own first.
    languages: Vec<&'a str>,
    /// By the drawing's words.
    rows: FxHashMap<&'a str, Vec<&'a str>>,
}

impl<'a> Glossary<'a> {
    pub fn parse(file: &'a Attachment) -> Result<Self> {
        let unfit = |fault: &str, hint: &str| {
            Diagnostic::error("dxf-drawing.glossary", format!("`{}` {fault}", file.name)).hint(hint)
        };
        let text =
            str::from_utf8(&file.bytes).map_err(|_| unfit("is not UTF-8", "save it as UTF-8"))?;
        let lines = text.trim_start_matches('\u{feff}').split(['\r', '\n']);
        let mut rows = (lines.filter(|line| !line.trim().is_empty()))
            .map(|line| line.split('\t').map(str::trim).collect::<Vec<_>>());
        let languages = rows.next().filter(|names| names.len() > 1).ok_or_else(|| {
            unfit(
                "does not name two languages",
                "begin it with a row such as `ko`, a tab, and `en`",
            )
        })?;
        Ok(Self { languages, rows: rows.map(|row| (row[0], row)).collect() })
    }

    pub fn source_language(&self) -> &'a str {
        self.languages[0]
    }

    /// The translations that the drawing already has stay.
    pub fn translate(&self, document: &mut Document) {
        let mut known: FxHashSet<_> = (document.translations.iter())
            .map(|translation| (translation.subject.clone(), translation.language.clone()))
            .collect();
        let mut added = Vec::new();
        for_each_wording(document, &mut |subject, wording| {
            let row = self.rows.get(wording.trim()).into_iter().flatten();
            for (&language, &content) in self.languages.iter().zip(row).skip(1) {
                if !content.is_empty() && known.insert((subject.clone(), language.into())) {
                    let (language, content) = (language.into(), content.into());
                    added.push(Shared::new(Translation {
                        subject: subject.clone(),
                        language,
                        content,
                    }));
                }
            }
        });
        document.translations.extend(added);
    }
}

fn for_each_wording(document: &Document, visit: &mut dyn FnMut(Subject, &str)) {
    let drawing = &document.drawing;
    visit(Subject::Drawing(drawing.clone()), &drawing.name);
    drawing.items.iter().for_each(|item| for_each_text(item, visit));
    for layer in &document.layers {
        visit(Subject::Layer(layer.clone()), &layer.name);
    }
    for sheet in &drawing.sheets {
        visit(Subject::Sheet(sheet.clone()), &sheet.name);
        sheet.items.iter().for_each(|item| for_each_text(item, visit));
    }
    for block in &document.blocks {
        visit(Subject::Block(block.clone()), &block.name);
        block.shown_items().for_each(|item| for_each_text(item, visit));
    }
}

fn for_each_text(item: &Shared<Item>, visit: &mut dyn FnMut(Subject, &str)) {
    match &item.kind {
        ItemKind::Text(text) => visit(Subject::Item(item.clone()), &text.content),
        ItemKind::BlockInsert(insert) => {
            insert.attributes.iter().for_each(|attribute| for_each_text(&attribute.text, visit));
        }
        ItemKind::Annotation(annotation) => {
            annotation.picture.iter().for_each(|part| for_each_text(&part.item, visit));
        }
        _ => {}
    }
}
