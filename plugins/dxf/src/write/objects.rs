//! The dictionaries of the OBJECTS section, and the objects that stand alone.

use stepflow_drawing::Georeference;
use stepflow_plugin::Loss;

use super::catalog::Handles;
use super::groups::{Groups, Handle, Xyz};
use super::names::Names;
use super::scribe::Scribe;

pub struct Dictionary {
    pub handle: Handle,
    pub names: Names,
    pub entries: Vec<(String, Handle)>,
}

/// The dictionaries under the root, and the objects that others refer to before they are written.
pub struct Dictionaries {
    root: Handle,
    pub layouts: Dictionary,
    pub groups: Dictionary,
    pub multiline_styles: Dictionary,
    pub model_space: Handle,
    pub normal_plot_style: Handle,
    pub multileader_style: Handle,
    /// Set by the first table.
    pub table_style: Option<Handle>,
    /// Set by the first mask.
    pub frames_masks: Option<bool>,
}

impl Dictionaries {
    pub fn new(handles: &mut Handles) -> Self {
        let [layouts, groups, multiline_styles] = [(); 3].map(|()| Dictionary {
            handle: handles.take(),
            names: Names::default(),
            entries: Vec::new(),
        });
        let [root, model_space, normal_plot_style, multileader_style] =
            [(); 4].map(|()| handles.take());
        Self {
            root,
            layouts,
            groups,
            multiline_styles,
            model_space,
            normal_plot_style,
            multileader_style,
            table_style: None,
            frames_masks: None,
        }
    }
}

impl Scribe<'_> {
    /// Starts an object that a dictionary owns.
    pub fn object(&mut self, record_type: &str, handle: Handle, owner: Handle) -> &mut Groups {
        self.objects
            .put(0, record_type)
            .put(5, handle)
            .braced("{ACAD_REACTORS", 330, &[owner])
            .put(330, owner)
    }

    /// A dictionary with one entry, which it owns.
    pub fn extension_dictionary(
        &mut self,
        handle: Handle,
        owner: Handle,
        name: &str,
        entry: Handle,
    ) {
        let out = self.objects.record("DICTIONARY", handle, owner);
        out.fixed("100=AcDbDictionary|280=1|281=1").put(3, name).put(360, entry);
    }

    /// Puts the root dictionary first in the section, with all that it lists.
    pub fn root_objects(&mut self) {
        self.groups();
        self.standard_multiline_style();
        let root = self.dictionaries.root;
        let [plot_settings, plot_styles] = [(); 2].map(|()| self.handles.take());
        let mut listed =
            vec![("ACAD_PLOTSETTINGS", plot_settings), ("ACAD_PLOTSTYLENAME", plot_styles)];
        self.object("DICTIONARY", plot_settings, root).fixed("100=AcDbDictionary|281=1");
        self.plot_styles(plot_styles);
        if self.is_r2018 {
            listed.push(("ACAD_MLEADERSTYLE", self.multileader_styles(root)));
        }
        if let Some(style) = self.dictionaries.table_style {
            listed.push(("ACAD_TABLESTYLE", self.table_styles(style, root)));
        }
        if let Some(framed) = self.dictionaries.frames_masks {
            let handle = self.handles.take();
            self.object("WIPEOUTVARIABLES", handle, root)
                .put(100, "AcDbWipeoutVariables")
                .put(70, framed);
            listed.push(("ACAD_WIPEOUT_VARS", handle));
        }

        let Dictionaries { layouts, groups, multiline_styles, .. } = &self.dictionaries;
        let mut rest = Groups::default();
        for (name, dictionary) in [
            ("ACAD_GROUP", groups),
            ("ACAD_LAYOUT", layouts),
            ("ACAD_MLINESTYLE", multiline_styles),
        ] {
            let entries = dictionary.entries.iter().map(|(name, handle)| (name.as_str(), *handle));
            put_dictionary(dictionary.handle, root, entries, &mut rest);
            listed.push((name, dictionary.handle));
        }
        listed.sort_by_key(|&(name, _)| name);
        let mut section = Groups::default();
        put_dictionary(root, Handle::default(), listed, &mut section);
        section.append(&rest).append(&self.objects);
        self.objects = section;
    }

    /// Writes it, and gives the extension dictionary of the model space that leads to it.
    pub fn georeference(&mut self, place: &Georeference) -> Option<Handle> {
        const PROJECTED_GRID: i32 = 2;
        if !self.is_r2018 {
            self.lose(
                Loss::dropped("georeference", "R2000 has none"),
                self.document.drawing.origin(),
            );
            return None;
        }
        let [dictionary, handle] = [(); 2].map(|()| self.handles.take());
        let model_space = self.dictionaries.model_space;
        self.extension_dictionary(dictionary, model_space, "ACAD_GEOGRAPHICDATA", handle);
        let unit = self.document.drawing.unit.as_ref().and_then(|unit| unit.number()).unwrap_or(0);
        let by_number =
            place.epsg.filter(|_| place.crs.is_empty()).map(|epsg| format!("EPSG:{epsg}"));
        (self.object("GEODATA", handle, dictionary).fixed("100=AcDbGeoData|90=3"))
            .put(330, model_space)
            .put(70, PROJECTED_GRID)
            .put(10, Xyz(place.drawing_point, 0.0))
            .put(11, Xyz(place.map_point, 0.0))
            .put(40, place.metres_per_unit)
            .put(91, unit)
            .put(41, place.metres_per_unit)
            .put(92, unit)
            .fixed("210=0.0|220=0.0|230=1.0")
            .put(12, place.north)
            .fixed("95=1|141=1.0|294=0|142=0.0|143=0.0")
            .pieces([303, 301], by_number.as_ref().unwrap_or(&place.crs))
            .fixed("302=|305=|306=|307=|93=0|96=0");
        Some(dictionary)
    }

    /// Every layer names a plot style, even where none is used.
    fn plot_styles(&mut self, handle: Handle) {
        let Dictionaries { root, normal_plot_style: normal, .. } = self.dictionaries;
        let out = self
            .object("ACDBDICTIONARYWDFLT", handle, root)
            .fixed("100=AcDbDictionary|281=1|3=Normal");
        out.put(350, normal).put(100, "AcDbDictionaryWithDefault").put(340, normal);
        self.object("ACDBPLACEHOLDER", normal, handle);
    }
}

pub fn put_dictionary<'n>(
    handle: Handle,
    owner: Handle,
    entries: impl IntoIterator<Item = (&'n str, Handle)>,
    out: &mut Groups,
) {
    out.record("DICTIONARY", handle, owner).fixed("100=AcDbDictionary|281=1");
    for (name, entry) in entries {
        out.put(3, name).put(350, entry);
    }
}
