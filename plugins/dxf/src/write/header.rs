//! The HEADER and CLASSES sections.

use stepflow_drawing::cad::MARKERS;
use stepflow_plugin::Loss;

use super::groups::{Groups, Xyz, flags};
use super::scribe::Scribe;

/// The Julian day on which 1970 starts, as CAD programs count.
const JULIAN_1970: f64 = 2_440_588.0;
const SECONDS_PER_DAY: f64 = 86400.0;

const CORE: &str = "ObjectDBX Classes";
/// Record type, class, application, what a proxy of it permits, and whether it is an entity.
type Class = (&'static str, &'static str, &'static str, i32, bool);

const CLASSES: [Class; 7] = [
    ("ACDBDICTIONARYWDFLT", "AcDbDictionaryWithDefault", CORE, 0, false),
    ("ACDBPLACEHOLDER", "AcDbPlaceHolder", CORE, 0, false),
    ("LAYOUT", "AcDbLayout", CORE, 0, false),
    ("SPATIAL_FILTER", "AcDbSpatialFilter", CORE, 0, false),
    ("DIMASSOC", "AcDbDimAssoc", "AcDbDimAssoc", 0, false),
    ("WIPEOUT", "AcDbWipeout", "WipeOut", 127, true),
    ("WIPEOUTVARIABLES", "AcDbWipeoutVariables", "WipeOut", 0, false),
];
const LATER_CLASSES: [Class; 6] = [
    ("ACAD_TABLE", "AcDbTable", CORE, 1025, true),
    ("TABLESTYLE", "AcDbTableStyle", CORE, 4095, false),
    ("ARC_DIMENSION", "AcDbArcDimension", CORE, 1025, true),
    ("MULTILEADER", "AcDbMLeader", "ACDB_MLEADER_CLASS", 3073, true),
    ("MLEADERSTYLE", "AcDbMLeaderStyle", "ACDB_MLEADERSTYLE_CLASS", 4095, false),
    ("GEODATA", "AcDbGeoData", CORE, 4095, false),
];

impl Scribe<'_> {
    /// To be written last, when all handles are given out.
    pub fn header(&mut self, code_page: &str) -> Groups {
        let (drawing, extents) = (&self.document.drawing, self.extents());
        let unit = drawing.unit.as_ref().and_then(|unit| unit.number());
        if drawing.unit.is_some() && unit.is_none() {
            self.lose(Loss::dropped("unit", "DXF has no number for it"), drawing.origin());
        }
        let is_imperial = matches!(unit, Some(1..=3 | 8..=10 | 21..));
        let markers = drawing.marker_style.unwrap_or_default();
        let shape = MARKERS.code(markers.shape).unwrap_or(0) as i32;
        let now = JULIAN_1970 + self.context.timestamp() as f64 / SECONDS_PER_DAY;

        let mut out = Groups::default();
        out.put(9, "$ACADVER").put(1, if self.is_r2018 { "AC1032" } else { "AC1015" });
        out.put(9, "$DWGCODEPAGE").put(3, code_page);
        out.put(9, "$EXTMIN").put(10, Xyz(extents.min, 0.0));
        out.put(9, "$EXTMAX").put(10, Xyz(extents.max, 0.0));
        out.put(9, "$LIMMIN").put(10, extents.min);
        out.put(9, "$LIMMAX").put(10, extents.max);
        out.put(9, "$LTSCALE")
            .put(40, Some(drawing.line_type_scale).filter(|&scale| scale > 0.0).unwrap_or(1.0));
        out.put(9, "$PSLTSCALE").put(70, drawing.dashes_in_model != Some(true));
        out.put(9, "$TEXTSTYLE").put(7, &self.text_styles.standard().name);
        out.put(9, "$DIMSTYLE").put(2, &self.dimension_styles.standard().name);
        out.put(9, "$TDCREATE").put(40, now).put(9, "$TDUPDATE").put(40, now);
        out.put(9, "$HANDSEED").put(5, self.handles.take());
        out.put(9, "$PDMODE").put(70, shape + flags([(32, markers.circled), (64, markers.boxed)]));
        out.put(9, "$PDSIZE").put(40, markers.size.unwrap_or(0.0));
        out.put(9, "$MEASUREMENT").put(70, !is_imperial);
        out.put(9, "$INSUNITS").put(70, unit.unwrap_or(0));
        out.fixed("9=$CLAYER|8=0|9=$TILEMODE|70=1|9=$LWDISPLAY|290=1|9=$PSTYLEMODE|290=1");
        self.title_and_language(&mut out);
        out
    }

    fn title_and_language(&self, out: &mut Groups) {
        let drawing = &self.document.drawing;
        match (drawing.name.is_empty(), self.is_r2018) {
            (true, _) => {}
            (false, true) => _ = out.put(9, "$TITLE").put(1, &drawing.name),
            (false, false) => self.lose(Loss::dropped("title", "R2000 has none"), drawing.origin()),
        }
        if drawing.language.is_some() {
            self.lose(
                Loss::dropped("language", "DXF does not say which its texts are in"),
                drawing.origin(),
            );
        }
    }

    pub fn classes(&self) -> Groups {
        let mut out = Groups::default();
        let later = LATER_CLASSES.into_iter().filter(|_| self.is_r2018);
        for (record_type, class, application, permits, is_entity) in
            CLASSES.into_iter().chain(later)
        {
            out.put(0, "CLASS")
                .put(1, record_type)
                .put(2, class)
                .put(3, application)
                .put(90, permits);
            out.put(91, self.is_r2018.then_some(0)).put(280, 0).put(281, is_entity);
        }
        out
    }
}
