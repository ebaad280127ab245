use crate::names::key;

/// Declares the options of a reader: its own, and those of [`ReadOptions`], which `common` gives.
#[macro_export]
macro_rules! read_options {
    ($name:ident { $($own:tt)* }) => {
        $crate::read_options!(@declare $name { $($own)* });

        impl $name {
            fn common(&self) -> $crate::ReadOptions {
                let Self {
                    as_schema, names, types, header_row, keep_footer, decimal, dates, missing,
                    max_columns, max_cells, ..
                } = self.clone();
                $crate::ReadOptions {
                    as_schema, names, types, header_row, keep_footer, decimal, dates, missing,
                    max_columns, max_cells,
                }
            }
        }
    };
    (@declare $name:ident { $($own:tt)* }) => {
        stepflow_plugin::options! {
            pub struct $name {
                $($own)*
                /// The schema of the rows. If none of this name is loaded, the headers make it.
                as_schema: Option<String> = None,
                /// Names for sheets and columns, each as `header=name`.
                names: Vec<String> = Vec::new(),
                /// Types for the columns of a schema that the headers make, each as `header=type`:
                /// text, integer, real, boolean, date or date-time.
                types: Vec<String> = Vec::new(),
                /// The row that has the headers, or 0 if none has. By default it is looked for.
                header_row: Option<i64> = None,
                /// Reads totals and notes below a table as rows of it.
                keep_footer: bool = false,
                /// The decimal mark. By default the numbers show it.
                decimal: Option<$crate::DecimalMark> = None,
                /// The order of year, month and day. By default the dates show it.
                dates: Option<$crate::DateOrder> = None,
                /// What stands for no value among numbers, dates and truth values.
                missing: Vec<String> = ["-", "–", "—", "n/a", "#n/a", "na", "nan", "null"]
                    .map(String::from)
                    .into(),
                /// The most columns of a table.
                max_columns: i64 = 2000,
                /// The most cells of a table, empty ones included.
                max_cells: i64 = 30_000_000,
            }
        }
    };
}

read_options!(@declare ReadOptions {});

impl ReadOptions {
    /// What a list of `header=value` says about one of `headers`. A pair that spells a header
    /// exactly is for that one alone, since `A+` and `A-` have one key.
    pub(super) fn setting<'a>(
        list: &'a [String],
        header: &str,
        headers: &[String],
    ) -> Option<&'a str> {
        let pairs = list.iter().filter_map(|pair| pair.rsplit_once('='));
        let mut pairs = pairs.map(|(named, value)| (named.trim(), value.trim()));
        let is_like = |named| key(named) == key(header) && !headers.iter().any(|it| it == named);
        let exact = pairs.clone().find(|(named, _)| *named == header);
        exact.or_else(|| pairs.find(|(named, _)| is_like(*named))).map(|(_, value)| value)
    }
}
