//! Extended data: that of applications, translations, and what DXF itself keeps there.

use stepflow_drawing::cad::{DATUMS, TRANSLATIONS};
use stepflow_drawing::{DVec2, Datum, DatumKind, Subject};
use stepflow_plugin::Loss;

use super::groups::{Groups, Xyz};
use super::names::Names;
use super::scribe::Scribe;

const HEXADECIMAL_DIGITS_PER_GROUP: usize = 254;

impl Scribe<'_> {
    /// An application may have only one list, so `own` and the subject's data are joined.
    pub fn extended_data<'o>(
        &mut self,
        subject: &Subject,
        own: impl IntoIterator<Item = (&'o str, Groups)>,
        out: &mut Groups,
    ) {
        let mut lists: Vec<(String, Groups)> =
            own.into_iter().map(|(name, data)| (name.into(), data)).collect();
        for extended in self.relations.data.remove(subject).into_iter().flatten() {
            match self.datums(&extended.data) {
                Some(data) => lists.push((Names::default().claim(&extended.application), data)),
                None => self.lose(
                    Loss::dropped("extended data", "a value or a list in it is malformed"),
                    extended.origin(),
                ),
            }
            if extended
                .data
                .iter()
                .any(|datum| datum.kind == DatumKind::Handle && datum.content != "0")
            {
                let reason = "entities are numbered anew, so it is set to 0";
                self.lose(Loss::dropped("handle in extended data", reason), extended.origin());
            }
        }
        for translation in self.relations.translations.remove(subject).into_iter().flatten() {
            let mut pair = Groups::default();
            pair.put(1000, &translation.language).put(1000, &translation.content);
            lists.push((TRANSLATIONS.into(), pair));
        }
        lists.sort_by_cached_key(|(name, _)| name.to_uppercase());
        for same in lists.chunk_by(|a, b| a.0.to_uppercase() == b.0.to_uppercase()) {
            let name = &same[0].0;
            out.put(
                1001,
                &*self.applications.entry(name.to_uppercase()).or_insert_with(|| name.clone()),
            );
            same.iter().for_each(|(_, data)| _ = out.append(data));
        }
    }

    /// For the data whose subject became no record of its own.
    pub fn lose_unwritten_data(&self) {
        let (data, translations) = (&self.relations.data, &self.relations.translations);
        let counts = [
            ("extended data", data.values().flatten().count()),
            ("translation", translations.values().flatten().count()),
        ];
        for (kind, count) in counts.into_iter().filter(|&(_, count)| count > 0) {
            let loss = Loss::dropped(kind, "its subject has no record of its own in DXF");
            self.lose(loss.times(count as u64), None);
        }
    }

    /// `None` if a CAD program would refuse them.
    fn datums(&self, data: &[Datum]) -> Option<Groups> {
        let (mut out, mut depth) = (Groups::default(), 0_u32);
        for Datum { kind, content } in data {
            let mut reals = content.split_whitespace().map(|word| {
                fast_float2::parse::<f64, _>(word).ok().filter(|real| real.is_finite())
            });
            let mut real = || reals.next().unwrap_or(Some(0.0));
            match DATUMS.code(*kind)? as u16 {
                1002 => {
                    let opens = *kind == DatumKind::ListStart;
                    depth = depth.checked_add_signed(if opens { 1 } else { -1 })?;
                    out.put(1002, if opens { "{" } else { "}" });
                }
                1003 => {
                    let layer = self
                        .layers
                        .records
                        .iter()
                        .find(|(layer, _)| layer.name.eq_ignore_ascii_case(content));
                    out.put(
                        1003,
                        &layer.map_or(self.layers.standard(), |(_, listing)| listing).name,
                    );
                }
                1004 => put_bytes(content, &mut out)?,
                1005 => _ = out.put(1005, "0"),
                code @ 1010..=1013 => _ = out.put(code, Xyz(DVec2::new(real()?, real()?), real()?)),
                code @ 1040..=1042 => _ = out.put(code, real()?),
                1070 => _ = out.put(1070, i32::from(real()? as i64 as i16)),
                1071 => _ = out.put(1071, real()? as i64 as i32),
                code => _ = out.pieces([code; 2], content),
            }
        }
        (depth == 0).then_some(out)
    }
}

fn put_bytes(digits: &str, out: &mut Groups) -> Option<()> {
    if !digits.len().is_multiple_of(2) || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return None;
    }
    let pieces = digits.as_bytes().chunks(HEXADECIMAL_DIGITS_PER_GROUP);
    out.put_all(1004, pieces.map(|piece| str::from_utf8(piece).ok()));
    Some(())
}
