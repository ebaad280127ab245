//! Part 21 files around the instances of a test. The first instance is on line 8.

pub fn exchange_file(schema: &str, data: &str) -> String {
    with_header(["", "", ""], schema, data)
}

pub fn with_header([description, name, time]: [&str; 3], schema: &str, data: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('{description}'),'2;1');\n\
         FILE_NAME('{name}','{time}',(''),(''),'','','');\nFILE_SCHEMA(('{schema}'));\nENDSEC;\n\
         DATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}
