//! A plugin that does what its input file says, however wrong.
//!
//! The reader makes an `order` of each line that it does not carry out itself, and the writer
//! carries out the rest.

use std::hint::black_box;

use stepflow_plugin::model::PageWriter;
use stepflow_plugin::{Accepts, Context, Diagnostic, InputFile, Loss, Model, ModelBuilder, Origin};
use stepflow_plugin::{OutputFile, Reader, Result, Role, Shard, Writer};

stepflow_plugin::export!("unruly", Reader = Unruly, Writer = Unruly);

stepflow_plugin::vocabulary! {
    struct Orders { order { words } }
}

const SCHEMA: &str = "SCHEMA orders; ENTITY order; words : STRING; END_ENTITY; END_SCHEMA;";

pub struct Unruly;

impl Reader for Unruly {
    type Options = ();

    fn describe(role: Role) -> Role {
        role.extensions(["orders"]).output("orders").source("orders.exp", SCHEMA)
    }

    fn read(context: &Context, (): (), file: &InputFile, out: &mut ModelBuilder) -> Result<()> {
        let Orders { order } = Orders::bind(&*out.dictionary()?)?;
        for (number, line) in (1..).zip(String::from_utf8_lossy(&file.read_all()).lines()) {
            out.set_origin(Origin::Line(number));
            match line {
                "panic" => panic!("as ordered"),
                "trap" => std::process::abort(),
                "recurse" => _ = recurse(0),
                "loop" => while black_box(true) {},
                "eat memory" => loop {
                    black_box(vec![1_u8; 1 << 20]).leak();
                },
                "flood" => (0_u64..u64::MAX).for_each(|count| {
                    context.report(Diagnostic::warning("unruly.flood", format!("number {count}")));
                }),
                "grow" => loop {
                    out.add(order).set(order.words, line).finish();
                },
                "spawn" => loop {
                    context.spawn(Shard::default());
                },
                "malformed page" => malformed_record(out.next_record()),
                "pry" => _ = out.add(order).set(order.words, pry()).finish(),
                "lose" => {
                    context.lose(Loss::dropped("line", "it says so").at(Origin::Line(number)));
                }
                "fail" => {
                    return Err(
                        Diagnostic::error("unruly.fail", "it says so").at(Origin::Line(number))
                    );
                }
                _ => _ = out.add(order).set(order.words, line).finish(),
            }
        }
        Ok(())
    }
}

impl Writer for Unruly {
    type Options = ();

    fn describe(role: Role) -> Role {
        role.extensions(["orders"]).input(Accepts::Schema("orders"))
    }

    fn write(context: &Context, (): (), input: &mut Model, file: &mut OutputFile) -> Result<()> {
        let Orders { order } = Orders::bind(input.dictionary()?)?;
        for instance in input.instances_of(order) {
            let words = instance.get(order.words).text().unwrap_or_default();
            match words.split_once(' ') {
                Some(("sibling", name)) => file.sibling(name)?.push("beside\n"),
                Some(("warn", text)) => {
                    context.report(Diagnostic::warning("unruly.warn", text).at(instance));
                }
                Some(("write", "for ever")) => loop {
                    file.push([b'x'; 4096]);
                },
                Some(("stall", _)) => while black_box(true) {},
                _ => file.push(format!("{words}\n")),
            }
        }
        Ok(())
    }
}

fn recurse(depth: u64) -> u64 {
    if black_box(depth) == u64::MAX { 0 } else { black_box(recurse(depth + 1)) + 1 }
}

/// It claims two values, and has one.
fn malformed_record(page: &mut PageWriter) {
    page.values().integer(1);
    page.end_simple(stepflow_plugin::Id(u64::MAX), "order", 2, None);
}

/// What it can see of its step's folder and environment.
fn pry() -> String {
    format!(
        "folder: {}, environment: {}",
        std::fs::read_dir(".").is_ok(),
        std::env::var_os("NO_COLOR").is_some()
    )
}
