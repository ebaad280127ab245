//! What the targets share: seeds from the project's own samples and tests, and a mutation.

use std::fs;
use std::path::Path;

use libfuzzer_sys::fuzzer_mutate;

const FUZZ: &str = env!("CARGO_MANIFEST_DIR");

/// Changes of single bytes would hardly ever arrive at these.
const AWKWARD_NUMBERS: [&str; 14] = [
    "0",
    "-1",
    "1.E-300",
    "1.E14",
    "1.E140",
    "1.E308",
    "nan",
    "32767",
    "1000000",
    "2147483647",
    "4294967296",
    "9223372036854775807",
    "(-9223372036854775807-1)",
    "18446744073709551615",
];

/// A file of the repository.
pub fn sample(path: &str) -> String {
    fs::read_to_string(Path::new(FUZZ).with_file_name(path)).unwrap()
}

/// The files in a folder of the repository that have the extension.
pub fn samples(folder: &str, extension: &str) -> Vec<String> {
    let entries = Path::new(FUZZ).with_file_name(folder).read_dir().unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == extension));
    paths.sort();
    paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect()
}

/// What stands between any two quotes of a crate's tests, in a list for each test.
pub fn quoted_in_tests(package: &str) -> Vec<Vec<String>> {
    let quoted = |test: &str| test.split('"').map(|it| it.replace("\\\n", "")).collect();
    let files = samples(&format!("{package}/tests/it"), "rs");
    files.iter().flat_map(|file| file.split("#[test]").map(quoted)).collect()
}

/// Puts the seeds into the corpus of a target.
pub fn plant(target: &str, seeds: impl IntoIterator<Item: AsRef<[u8]>>) {
    let corpus = Path::new(FUZZ).join("corpus").join(target);
    if corpus.exists() {
        return;
    }
    fs::create_dir_all(&corpus).unwrap();
    for (number, seed) in seeds.into_iter().enumerate() {
        fs::write(corpus.join(format!("seed-{number}")), seed).unwrap();
    }
}

/// One time in four, makes one of the numbers of a text awkward. Otherwise it is libFuzzer's turn.
pub fn mutate_text(buffer: &mut [u8], size: usize, most: usize, dice: u32) -> usize {
    let (dice, text) = (dice as usize, &buffer[..size]);
    let is_numeric = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
    let digit = ((dice >> 8) % size.max(1)..size).find(|&at| text[at].is_ascii_digit());
    if let Some(digit) = digit.filter(|_| dice.is_multiple_of(4)) {
        let start = digit - text[..digit].iter().rev().take_while(|it| is_numeric(it)).count();
        let end = digit + text[digit..].iter().take_while(|it| is_numeric(it)).count();
        let number = AWKWARD_NUMBERS[(dice >> 2) % AWKWARD_NUMBERS.len()];
        let changed = [&text[..start], number.as_bytes(), &text[end..]].concat();
        if changed.len() <= most {
            buffer[..changed.len()].copy_from_slice(&changed);
            return changed.len();
        }
    }
    fuzzer_mutate(buffer, size, most)
}

/// A Part 21 file.
pub fn exchange_file(schema: &str, instances: &str) -> String {
    format!(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');\
         FILE_SCHEMA(('{schema}'));ENDSEC;DATA;{instances}ENDSEC;END-ISO-10303-21;"
    )
}

/// Small Part 21 files with every kind of value, sound and not.
pub fn exchange_files() -> Vec<String> {
    let quoted = quoted_in_tests("plugins/part21").into_iter().flatten();
    let instances = quoted.filter(|text| text.starts_with('#'));
    let mut files: Vec<_> = instances.map(|text| exchange_file("PLAN", &text)).collect();
    files.extend(["host/templates/site.stp", "tests/src/step_drawings/foreign.stp"].map(sample));
    files
}

/// Declares a target that takes text: its seeds, and what it does with an input.
#[macro_export]
macro_rules! text_target {
    ($seeds:expr, $check:expr) => {
        libfuzzer_sys::fuzz_target!(
            init: $crate::plant(env!("CARGO_BIN_NAME"), $seeds),
            |bytes: &[u8]| $check(bytes)
        );
        libfuzzer_sys::fuzz_mutator!(|buffer: &mut [u8], size: usize, most: usize, dice: u32| {
            $crate::mutate_text(buffer, size, most, dice)
        });
    };
}
