//! Layers, pens, line types and text styles, each made once.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use stepflow_drawing::{Colour, Layer, LineType, Pen, PenAspect, Shared, TextStyle};
use stepflow_plugin::{AttributeId, Context, Id, Loss, Value};

use crate::record::{Record, Source};
use crate::vocabulary::Dxf;

const BY_BLOCK: i64 = 0;

/// Things by key, in the order in which they were made.
pub struct Table<K, T> {
    known: FxHashMap<K, Shared<T>>,
    values: Vec<Shared<T>>,
}

impl<K, T> Default for Table<K, T> {
    fn default() -> Self {
        Self { known: FxHashMap::default(), values: Vec::new() }
    }
}

impl<K: Eq + Hash, T> Table<K, T> {
    pub fn get(&self, key: &K) -> Option<Shared<T>> {
        self.known.get(key).cloned()
    }

    pub fn add(&mut self, key: K, value: T, record: Option<Record>) -> Shared<T> {
        let shared = Shared::with_origin(value, record.map(Record::origin));
        self.known.insert(key, shared.clone());
        self.values.push(shared.clone());
        shared
    }

    pub fn into_values(self) -> Vec<Shared<T>> {
        self.values
    }
}

#[derive(PartialEq, Eq, Hash)]
struct PenKey(Option<Colour>, Option<Shared<LineType>>, [Option<u64>; 3], Vec<PenAspect>);

pub struct Styles<'m> {
    context: &'m Context,
    dxf: &'m Dxf,
    /// By name in upper case, since a file may define one twice.
    pub layers: Table<String, Layer>,
    layers_by_id: FxHashMap<Option<Id>, Shared<Layer>>,
    pub line_types: Table<Id, LineType>,
    pub text_styles: Table<Option<Id>, TextStyle>,
    standard_text_style: Option<Record<'m>>,
    pens: FxHashMap<PenKey, Shared<Pen>>,
}

impl<'m> Styles<'m> {
    pub fn new(context: &'m Context, source: &'m Source<'m>) -> Self {
        let dxf = &source.dxf;
        let is_standard = |record: &Record| record.name().eq_ignore_ascii_case("standard");
        let mut styles = Self {
            context,
            dxf,
            layers: Table::default(),
            layers_by_id: FxHashMap::default(),
            line_types: Table::default(),
            text_styles: Table::default(),
            standard_text_style: source.all(dxf.text_style).find(is_standard),
            pens: FxHashMap::default(),
        };
        for record in source.all(dxf.linetype_record) {
            styles.set_line_type(&mut Pen::default(), Some(record));
        }
        let is_for_shapes = |record: &Record| record.has_bits(dxf.table_record.flags, 1);
        for record in source.all(dxf.text_style).filter(|record| !is_for_shapes(record)) {
            styles.text_style(Some(record));
        }
        styles
    }

    pub fn layer(&mut self, record: Option<Record>) -> Shared<Layer> {
        let id = record.map(Record::id);
        if let Some(layer) = self.layers_by_id.get(&id) {
            return layer.clone();
        }
        let key = record.map_or("0", Record::name).to_uppercase();
        let layer = self.layers.get(&key).unwrap_or_else(|| {
            let layer = record.map_or_else(|| Layer::named("0"), |record| self.new_layer(record));
            self.layers.add(key, layer, record)
        });
        self.layers_by_id.insert(id, layer.clone());
        layer
    }

    pub fn pen_of(&mut self, graphic: Record) -> Shared<Pen> {
        let names = self.dxf.graphic;
        let (weight, transparency) =
            (graphic.integer(names.lineweight), graphic.integer(names.transparency));
        let colour = colour(graphic, names.colour, names.true_colour);
        let by_block = [
            (colour.is_none() && graphic.integer(names.colour) == BY_BLOCK, PenAspect::Colour),
            (weight == -2, PenAspect::Weight),
            (transparency >> 24 == 1, PenAspect::Opacity),
        ];
        let mut pen = Pen {
            colour,
            line_type: None,
            weight: if weight == -3 { Some(DEFAULT_WEIGHT) } else { millimetres(weight) },
            opacity: opacity(transparency),
            from_insert: by_block.into_iter().filter_map(|(is, of)| is.then_some(of)).collect(),
            line_type_scale: graphic.positive(names.linetype_scale).unwrap_or(1.0),
        };
        self.set_line_type(&mut pen, graphic.follow(names.linetype));
        self.pen(pen)
    }

    /// The one shared pen with these values.
    pub fn pen(&mut self, pen: Pen) -> Shared<Pen> {
        let numbers = [pen.weight, pen.opacity, Some(pen.line_type_scale)];
        let bits = numbers.map(|number| number.map(f64::to_bits));
        let key = PenKey(pen.colour, pen.line_type.clone(), bits, pen.from_insert.clone());
        self.pens.entry(key).or_insert_with(|| Shared::new(pen)).clone()
    }

    pub fn recoloured(&mut self, pen: &Pen, colour: Option<Colour>) -> Shared<Pen> {
        let mut pen = pen.clone();
        if colour.is_some() {
            pen.colour = colour;
            pen.from_insert.retain(|&aspect| aspect != PenAspect::Colour);
        }
        self.pen(pen)
    }

    pub fn set_line_type(&mut self, pen: &mut Pen, record: Option<Record>) {
        let Some(record) = record else { return };
        let known = self.line_types.get(&record.id());
        if known.is_some() || !["BYLAYER", "BYBLOCK"].contains(&&*record.name().to_uppercase()) {
            pen.line_type = Some(known.unwrap_or_else(|| self.new_line_type(record)));
            pen.from_insert.retain(|&aspect| aspect != PenAspect::LineType);
        } else if record.name().eq_ignore_ascii_case("BYBLOCK")
            && pen.line_type.is_none()
            && !pen.from_insert.contains(&PenAspect::LineType)
        {
            pen.from_insert.push(PenAspect::LineType);
        }
    }

    pub fn text_style(&mut self, record: Option<Record<'m>>) -> Shared<TextStyle> {
        let record = record.or(self.standard_text_style);
        let id = record.map(Record::id);
        self.text_styles.get(&id).unwrap_or_else(|| {
            let style = record.map(|record| text_style(self.dxf, record));
            self.text_styles.add(id, style.unwrap_or_else(|| TextStyle::named("Standard")), record)
        })
    }

    fn new_layer(&mut self, record: Record) -> Layer {
        let (names, flags) = (self.dxf.layer_record, self.dxf.table_record.flags);
        let transparency = record.extended("AcCmTransparency", 1071).find_map(Value::integer);
        let mut pen = Pen {
            colour: colour(record, names.colour, names.true_colour).or(Some(Colour::FOREGROUND)),
            weight: millimetres(record.integer(names.lineweight)),
            opacity: transparency.and_then(opacity),
            ..Pen::default()
        };
        self.set_line_type(&mut pen, record.follow(names.linetype));
        pen.from_insert.clear();
        let description = record.extended("AcAecLayerStandard", 1000).nth(1).and_then(Value::text);
        Layer {
            name: record.name().into(),
            pen: self.pen(pen),
            visible: record.integer(names.colour) >= 0,
            frozen: record.has_bits(flags, 1),
            locked: record.has_bits(flags, 4),
            plotted: record.flag(names.plotted) && !record.name().eq_ignore_ascii_case("defpoints"),
            description: description.filter(|text| !text.is_empty()).map(String::from),
        }
    }

    fn new_line_type(&mut self, record: Record) -> Shared<LineType> {
        let Dxf { linetype_record: names, linetype_element: element, .. } = self.dxf;
        if record.follow_all(names.elements).any(|each| each.has_bits(element.flags, 2 | 4)) {
            let reason = "a line type keeps its dashes, but not its letters and shapes";
            self.context.lose(Loss::approximated("LTYPE", reason).at(record.origin()));
        }
        let line_type = LineType {
            name: record.name().into(),
            description: record.words(names.description),
            pattern: record
                .follow_all(names.elements)
                .map(|each| each.real(element.dash))
                .collect(),
        };
        self.line_types.add(record.id(), line_type, Some(record))
    }
}

/// What CAD programs draw for an entity that asks for the default, whatever its layer says.
const DEFAULT_WEIGHT: f64 = 0.25;

/// `None` if it is by layer or by block.
pub fn colour(record: Record, index: AttributeId, true_colour: AttributeId) -> Option<Colour> {
    if record.has(true_colour) {
        return Some(rgb(record.integer(true_colour)));
    }
    numbered(record.integer(index).saturating_abs())
}

pub fn numbered(index: i64) -> Option<Colour> {
    Colour::numbered(index.try_into().ok()?)
}

/// Of a colour whose top byte says how the rest is meant.
pub fn packed(colour: i64) -> Option<Colour> {
    match (colour >> 24) as u8 {
        0xc2 => Some(rgb(colour)),
        0xc3 => numbered(colour & 0xff),
        _ => None,
    }
}

fn rgb(packed: i64) -> Colour {
    Colour::from_rgb([16, 8, 0].map(|shift| (packed >> shift) as u8))
}

fn millimetres(weight: i64) -> Option<f64> {
    (weight >= 0).then(|| weight as f64 / 100.0)
}

fn opacity(transparency: i64) -> Option<f64> {
    (transparency >> 24 == 2).then(|| f64::from(transparency as u8) / 255.0)
}

fn text_style(dxf: &Dxf, record: Record) -> TextStyle {
    let names = dxf.text_style;
    let family = record.extended("ACAD", 1000).find_map(Value::text).filter(|f| !f.is_empty());
    let traits = record.extended("ACAD", 1071).find_map(Value::integer).unwrap_or(0);
    TextStyle {
        name: record.name().into(),
        family: family.map(String::from).or_else(|| family_of(record.text(names.font_file))),
        font_file: record.words(names.font_file),
        wide_font_file: record.words(names.big_font_file),
        bold: traits & 0x200_0000 != 0,
        italic: traits & 0x100_0000 != 0,
        height: record.positive(names.fixed_height),
        width_factor: record.positive(names.width_factor).unwrap_or(1.0),
        slant: slant(record.real(names.oblique_angle)),
    }
}

/// Files give -15° as 345° too. CAD programs stop at 85°.
pub fn slant(degrees: f64) -> f64 {
    let degrees = degrees - 180.0 * (degrees / 180.0).round();
    degrees.clamp(-85.0, 85.0).to_radians()
}

/// `None` for a plotter's font, which no viewer has.
pub fn family_of(font_file: &str) -> Option<String> {
    let file = font_file.rsplit(['/', '\\']).next()?.to_lowercase();
    let stem = [".ttf", ".ttc", ".otf"].into_iter().find_map(|ending| file.strip_suffix(ending))?;
    let family = match stem {
        "arial" | "arialbd" | "ariali" => "Arial",
        "arialn" => "Arial Narrow",
        "times" | "timesbd" => "Times New Roman",
        "cour" => "Courier New",
        "malgun" | "malgunbd" => "Malgun Gothic",
        "msgothic" => "MS Gothic",
        "msmincho" => "MS Mincho",
        "msyh" => "Microsoft YaHei",
        other => other,
    };
    Some(family.into())
}
