use glam::DVec2;

use crate::binding::{entities, enumerations, subtypes};
use crate::{Colour, Item, Shared, TextStyle};

subtypes! {
    pub enum AnnotationKind {
        Dimension(Dimension),
        Leader(Leader),
        Tolerance(Tolerance),
        Multiline(Multiline),
        Table(Table),
    }
}

subtypes! {
    pub enum DimensionKind {
        Linear(LinearDimension),
        Aligned(AlignedDimension),
        Angular(AngularDimension),
        Radius(RadiusDimension),
        Diameter(DiameterDimension),
        Ordinate(OrdinateDimension),
        Arc(ArcDimension),
    }
}

entities! {
    /// A meaning, and a picture of it in the coordinates of its space.
    pub struct Annotation = annotation {
        picture: Vec<Part>,
        ..kind: AnnotationKind
    }

    pub struct Part = part {
        role: PartRole,
        item: Shared<Item>,
    }

    pub struct Dimension = dimension {
        style: Shared<DimensionStyle>,
        measurement: f64,
        prefix: String,
        suffix: String,
        shows_value: bool,
        text_position: DVec2,
        text_moved: bool,
        text_rotation: Option<f64>,
        ..kind: DimensionKind
    }

    pub struct LinearDimension = linear_dimension {
        first: DVec2,
        second: DVec2,
        through: DVec2,
        direction: f64,
        obliquity: Option<f64>,
    }

    pub struct AlignedDimension = aligned_dimension {
        first: DVec2,
        second: DVec2,
        through: DVec2,
        obliquity: Option<f64>,
    }

    pub struct AngularDimension = angular_dimension {
        vertex: DVec2,
        first: DVec2,
        second: DVec2,
        through: DVec2,
    }

    pub struct RadiusDimension = radius_dimension {
        centre: DVec2,
        on_curve: DVec2,
    }

    pub struct DiameterDimension = diameter_dimension {
        on_curve: DVec2,
        opposite: DVec2,
    }

    pub struct OrdinateDimension = ordinate_dimension {
        origin: DVec2,
        feature: DVec2,
        leader_end: DVec2,
        measures_x: bool,
        rotation: f64,
    }

    pub struct ArcDimension = arc_dimension {
        centre: DVec2,
        first: DVec2,
        second: DVec2,
        through: DVec2,
    }

    pub struct DimensionStyle = dimension_style {
        name: String,
        varies: Option<Shared<DimensionStyle>>,
        scale: f64,
        line_colour: Option<Colour>,
        extension_colour: Option<Colour>,
        extension_offset: f64,
        extension_overshoot: f64,
        line_overshoot: f64,
        first_extension: bool,
        second_extension: bool,
        first_arrow: ArrowShape,
        second_arrow: ArrowShape,
        leader_arrow: ArrowShape,
        arrow_size: f64,
        centre_mark: f64,
        text_style: Shared<TextStyle>,
        text_colour: Option<Colour>,
        text_height: f64,
        text_gap: f64,
        text_above: bool,
        text_level: bool,
        factor: f64,
        rounding: f64,
        notation: LengthNotation,
        decimals: u8,
        angle_notation: AngleNotation,
        angle_decimals: u8,
        decimal_separator: String,
        leading_zero: bool,
        trailing_zeros: bool,
        prefix: String,
        suffix: String,
        deviations: Option<[f64; 2]>,
        as_limits: bool,
    }

    pub struct Leader = leader {
        paths: Vec<Vec<DVec2>>,
        curved: bool,
        arrow: ArrowShape,
        style: Option<Shared<DimensionStyle>>,
    }

    pub struct Tolerance = tolerance {
        position: DVec2,
        rotation: f64,
        rows: Vec<Vec<String>>,
        style: Shared<DimensionStyle>,
    }

    pub struct Multiline = multiline {
        style_name: String,
        points: Vec<DVec2>,
        closed: bool,
        offsets: Vec<f64>,
    }

    pub struct Table = table {
        position: DVec2,
        rotation: f64,
        row_heights: Vec<f64>,
        column_widths: Vec<f64>,
        cells: Vec<Vec<String>>,
    }
}

enumerations! {
    pub enum PartRole {
        Other = other,
        DimensionLine = dimension_line,
        ExtensionLine = extension_line,
        LeaderLine = leader_line,
        Terminator = terminator,
        Wording = wording,
    }

    pub enum ArrowShape {
        FilledArrow = filled_arrow,
        ClosedArrow = closed_arrow,
        BlankArrow = blank_arrow,
        OpenArrow = open_arrow,
        FilledDot = filled_dot,
        BlankDot = blank_dot,
        FilledBox = filled_box,
        BlankBox = blank_box,
        FilledTriangle = filled_triangle,
        BlankTriangle = blank_triangle,
        Slash = slash,
        Integral = integral,
        NoArrow = no_arrow,
    }

    pub enum LengthNotation {
        Decimal = decimal,
        Scientific = scientific,
        FeetAndDecimalInches = feet_and_decimal_inches,
        FeetAndFractionalInches = feet_and_fractional_inches,
        Fractional = fractional,
    }

    pub enum AngleNotation {
        Degrees = degrees,
        DegreesMinutesSeconds = degrees_minutes_seconds,
        Gradians = gradians,
        Radians = radians,
    }
}
