//! Drawings that no person made.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use stepflow_drawing::*;
use stepflow_dxf::Dxf;
use stepflow_plot::text::Layout;
use stepflow_plugin::model::ValueWriter;
use stepflow_plugin::{Encode, ListOf, Value};

use crate::support::{
    PLAN, assert_same, audit, audit_handles, bench, document, seeded, with_entities, write_as,
};

fn point() -> impl Strategy<Value = DVec2> {
    (-1e6..1e6, -1e6..1e6).prop_map(|(x, y): (f64, f64)| (DVec2::new(x, y) * 8.0).round() / 8.0)
}

fn polyline() -> impl Strategy<Value = Polyline> {
    (prop::collection::vec((point(), 0.1..2.0), 3..6), any::<[bool; 2]>()).prop_map(
        |(vertices, [closed, bulges])| {
            let (points, all) = vertices.into_iter().unzip();
            Polyline { points, closed, bulges: bulges.then_some(all), ..Polyline::default() }
        },
    )
}

fn curve() -> impl Strategy<Value = Curve> {
    prop_oneof![
        (point(), point()).prop_map(|(start, finish)| Curve::Line(Line { start, finish })),
        (point(), 0.1..1e3).prop_map(|(centre, radius)| Curve::Circle(Circle { centre, radius })),
        (point(), 0.1..1e3, 0.0..1.5, 1.6..3.1).prop_map(
            |(centre, radius, start_angle, end_angle)| {
                Curve::Arc(Arc { centre, radius, start_angle, end_angle })
            }
        ),
        polyline().prop_map(Curve::Polyline),
    ]
}

/// Of the characters that mean something in DXF, and some that a code page lacks.
fn words() -> impl Strategy<Value = String> {
    let pieces = select(
        &["a", "J", "^", "%", "%%d", "\\", r"\P", r"\U+0041", "{", "}", ";", "가", "図", "é", "🏠"]
            [..],
    );
    prop::collection::vec(pieces, 1..150).prop_map(|pieces| pieces.concat())
}

fn kind() -> impl Strategy<Value = ItemKind> {
    let text = (words(), point(), 0.0..3.0, any::<bool>()).prop_map(
        |(content, position, rotation, is_boxed)| {
            let style = Shared::new(TextStyle {
                family: Some("Arial".into()),
                ..TextStyle::named("Notes")
            });
            let mut text = Text { position, rotation, ..Text::new(content, style, 2.5) };
            if is_boxed {
                (text.text_box, text.vertical) = (Some(TextBox::default()), Vertical::Top);
            }
            text.lines = Some(Layout::lines(&text));
            ItemKind::from(text)
        },
    );
    let hatch = polyline().prop_map(|border| {
        let outline = Curve::Polyline(Polyline { closed: true, ..border }).into();
        ItemKind::Hatch(Hatch { outlines: vec![outline], ..Hatch::default() })
    });
    prop_oneof![curve().prop_map(ItemKind::from), text, hatch]
}

/// A value in which, wherever the function gives a number, a real becomes that and texts and lists shrink.
struct Mutated<'a>(Value<'a>, &'a dyn Fn() -> Option<f64>);

impl Encode for Mutated<'_> {
    fn encode(&self, out: &mut ValueWriter) {
        match (self.0, self.1()) {
            (Value::Real(_), Some(number)) => out.real(number),
            (Value::Text(_), Some(_)) => out.text(""),
            (Value::List(list), Some(_)) if list.len() != 2 => ListOf(list.take(1)).encode(out),
            (Value::List(list), _) => {
                ListOf(list.map(|member| Mutated(member, self.1))).encode(out);
            }
            (other, _) => other.encode(out),
        }
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn items_survive_writing_and_reading(
        kinds in prop::collection::vec(kind(), 1..12),
        version in select(&["2018", "2000"][..]),
    ) {
        let mut before = document(with_entities("0=POINT"));
        let like = |kind| Shared::new(Item { kind, ..Item::clone(&before.drawing.items[0]) });
        let items = kinds.into_iter().map(like).collect();
        before.drawing = Shared::new(Drawing { items, ..Drawing::clone(&before.drawing) });

        let bytes = write_as(&bench().option("version", version), &before).unwrap();
        audit(&bytes);
        let essence = |document: &Document| -> String {
            let of = |item: &Shared<Item>| match item.text() {
                Some(text) => format!("{:?}", text.lines),
                None => format!("{:?}", item.kind),
            };
            document.drawing.items.iter().map(of).collect()
        };
        let [before, after] = [&before, &document(bytes)].map(essence);
        assert_same(&format_args!("{before}"), &format_args!("{after}"));
    }

    #[test]
    fn absurd_values_give_a_whole_file_or_an_error(
        every in 5..200_usize,
        start in any::<Index>(),
        number in select(&[0.0, -1.0, 1e-300, 1e140][..]),
    ) {
        let plan = document(PLAN);
        let plan = bench().open(&bench().build("drawing", |output| plan.write(output)));
        let count = std::cell::Cell::new(start.index(every));
        let hits = || count.replace(count.get() + 1).is_multiple_of(every).then_some(number);
        let mutated = bench().build("drawing", |output| {
            for instance in plan.instances() {
                let page = output.next_record();
                instance.values().for_each(|value| Mutated(value, &hits).encode(page.values()));
                let entity = instance.kind().signature().to_string();
                page.end_simple(instance.id(), &entity, instance.values().len(), None);
            }
            Ok(())
        });
        let outcome = bench().write::<Dxf>(&mutated, "a.dxf");
        match &outcome.output {
            Some(files) => audit_handles(&files["a.dxf"]),
            None => assert_eq!(outcome.error().code, "drawing.invalid"),
        }
    }
}
