//! Finds points that lie too high.

use stepflow_plugin::{Accepts, Checker, Context, Diagnostic, Model, Result, Role};

const SCHEMA: &str = include_str!("../survey.exp");

stepflow_plugin::export!("my-plugin", Checker = Heights);

stepflow_plugin::vocabulary! {
    struct Survey { point { name, height } }
}

stepflow_plugin::options! {
    pub struct Options {
        /// No point may lie above this.
        highest: f64 = 9000.0,
    }
}

pub struct Heights;

impl Checker for Heights {
    type Options = Options;

    fn describe(role: Role) -> Role {
        role.input(Accepts::Schema("survey")).source("survey.exp", SCHEMA)
    }

    fn check(context: &Context, options: Options, input: &mut Model) -> Result<()> {
        let Survey { point } = Survey::bind(input.dictionary()?)?;
        for instance in input.instances_of(point) {
            context.count("points", 1);
            if instance.get(point.height).real() > Some(options.highest) {
                let message = format!("{} lies too high", instance.get(point.name));
                let finding = Diagnostic::error("my-plugin.height", message).at(instance);
                context.report(finding.hint("is its height in millimetres?"));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use stepflow_plugin::testing::Bench;

    use super::*;

    #[test]
    fn a_high_point_is_found() {
        let bench = Bench::new().schema(SCHEMA).option("highest", 2.0);
        let input = bench.build("survey", |out| {
            let Survey { point } = Survey::bind(&*out.dictionary()?)?;
            out.add(point).set(point.name, "A").set(point.height, 3.0).finish();
            Ok(())
        });
        assert_eq!(bench.check::<Heights>(&input).error().message, "'A' lies too high");
    }
}
