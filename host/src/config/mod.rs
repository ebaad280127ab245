//! The embedded `config.toml`, then the user's, then `--config`, then flags.

mod convert;
mod document;
mod values;

use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, thread};

pub use convert::{Convert, Goal, Target, Unreadable};
use directories::ProjectDirs;
pub use document::{Field, read_document};
use stepflow_diagnostic::{Diagnostic, SourceFile};
pub use values::{GivenOption, GivenValue, PluginPath};

use crate::fault::{Faults, Located};
use crate::files::{Limit, Limits, Sources};

pub const DEFAULTS: &str = include_str!("../../config.toml");

/// What the flags of `stepflow run` set.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// Config files, read after the user's own.
    pub config: Vec<PathBuf>,
    /// Names and values for the pipeline's `[params]`.
    pub params: Vec<(String, String)>,
    /// Makes any loss fail its job.
    pub strict: bool,
    /// Reads what is whole in a damaged file, and reports the rest as lost.
    pub recover: bool,
    /// Skips the jobs that an earlier run has done.
    pub resume: bool,
    /// How many threads work at once.
    pub jobs: Option<NonZero<usize>>,

    /// Which of how many parts of the batch to run, from 1.
    pub(crate) shard: Option<(u64, u64)>,
    pub(crate) schemas: Vec<PathBuf>,
    pub(crate) plugins: Vec<PathBuf>,
    /// Each `PLUGIN.OPTION=VALUE`.
    pub(crate) options: Vec<String>,
    pub(crate) allow_native: bool,
}

#[derive(Debug, Clone)]
pub struct Config {
    pub plugins: Vec<PluginPath>,
    pub schemas: Vec<Located<PathBuf>>,
    pub native_plugins: bool,
    pub threads: usize,
    pub limits: Limits,
    pub mapper: Located<String>,
    pub checker: Located<String>,
    pub convert: Convert,
    /// By plugin. The later of two with one name holds.
    pub options: Vec<(Located<String>, GivenOption)>,
    pub unreadable: BTreeMap<String, Unreadable>,
    /// Seconds since 1970.
    pub timestamp: u64,
    pub notes: Vec<Diagnostic>,
}

/// Where the user's `config.toml`, `plugins` or `schemas` belong.
pub fn home_file(name: &str) -> Result<PathBuf, Diagnostic> {
    let home = folder("STEPFLOW_HOME", ProjectDirs::config_dir).ok_or_else(|| {
        Diagnostic::error("config.home", "there is no home folder to keep settings in")
            .hint("set STEPFLOW_HOME to a folder")
    });
    Ok(home?.join(name))
}

pub fn cache_folder() -> Option<PathBuf> {
    folder("STEPFLOW_CACHE", ProjectDirs::cache_dir)
}

fn folder(variable: &str, usual: fn(&ProjectDirs) -> &Path) -> Option<PathBuf> {
    let chosen = env::var_os(variable).filter(|path| !path.is_empty()).map(PathBuf::from);
    chosen.or_else(|| Some(usual(&ProjectDirs::from("", "", "stepflow")?).into()))
}

impl Config {
    pub fn load(settings: &Settings, sources: &Sources) -> Result<Self, Faults> {
        let mut config = Self {
            plugins: Vec::new(),
            schemas: Vec::new(),
            native_plugins: false,
            threads: 0,
            limits: Limits::ZERO,
            mapper: Located::nowhere(""),
            checker: Located::nowhere(""),
            convert: Convert::default(),
            options: Vec::new(),
            unreadable: BTreeMap::new(),
            timestamp: timestamp()?,
            notes: Vec::new(),
        };
        let defaults = sources.add(SourceFile::new("<built-in>/config.toml", DEFAULTS));
        read_document(&defaults, Path::new(""), |root| config.apply(root))?;
        let own = home_file("config.toml").ok().filter(|file| file.exists());
        for file in own.iter().chain(&settings.config) {
            let source = sources.read(file, &mut config.notes)?;
            read_document(&source, file.parent().unwrap_or(file), |root| config.apply(root))?;
        }
        config.native_plugins |= settings.allow_native;
        let threads = settings.jobs.or(NonZero::new(config.threads));
        config.threads =
            threads.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get);
        Ok(config)
    }

    fn apply(&mut self, root: &Field) {
        let [plugins, schemas, native, jobs, limits, commands, convert, options, unreadable] = root
            .keys([
                "plugins",
                "schemas",
                "native-plugins",
                "jobs",
                "limits",
                "commands",
                "convert",
                "options",
                "unreadable",
            ]);
        self.plugins
            .extend(plugins.iter().flat_map(Field::members).flat_map(|p| PluginPath::read(&p)));
        self.schemas.extend(schemas.iter().flat_map(Field::members).flat_map(|path| path.path()));
        self.native_plugins = native.and_then(|flag| flag.flag()).unwrap_or(self.native_plugins);
        self.threads =
            jobs.and_then(|jobs| jobs.count()).map_or(self.threads, |jobs| jobs as usize);
        for field in limits.iter().flat_map(Field::fields) {
            let mut all = self.limits.all_mut();
            match all.iter_mut().find(|limit| limit.key == field.key) {
                Some(limit) => limit.most = read_limit(**limit, &field).unwrap_or(limit.most),
                None => field.reject(&all.iter().map(|limit| limit.key).collect::<Vec<_>>()),
            }
        }
        if let Some([mapper, checker]) = commands.map(|table| table.keys(["mapper", "checker"])) {
            self.mapper = mapper.and_then(|name| name.text()).unwrap_or(self.mapper.clone());
            self.checker = checker.and_then(|name| name.text()).unwrap_or(self.checker.clone());
        }
        convert.iter().for_each(|table| self.convert.apply(table));
        for plugin in options.iter().flat_map(Field::fields) {
            let options = GivenOption::read_all(&plugin).into_iter();
            self.options.extend(options.map(|option| (plugin.name(), option)));
        }
        for format in unreadable.iter().flat_map(Field::fields) {
            self.unreadable.extend(Unreadable::read(&format).map(|read| (format.key.into(), read)));
        }
    }
}

fn read_limit(limit: Limit, field: &Field) -> Option<u64> {
    match field.value().as_str() {
        Some(text) if limit.noun.is_none() => {
            parse_size(text).or_else(|| field.expected("a size such as \"512 MiB\" or \"2 GB\""))
        }
        _ => field.count(),
    }
}

fn parse_size(text: &str) -> Option<u64> {
    let (amount, unit) = text.split_at(text.find(char::is_alphabetic)?);
    let unit = unit.trim().to_ascii_lowercase();
    let power_in = |units: [&str; 5]| units.iter().position(|known| *known == unit);
    let factor = (power_in(["b", "kib", "mib", "gib", "tib"])
        .map(|power| 1024_u64.pow(power as u32)))
    .or_else(|| power_in(["b", "kb", "mb", "gb", "tb"]).map(|power| 1000_u64.pow(power as u32)))?;
    let amount = amount.trim().parse().ok().filter(|amount: &f64| *amount >= 0.0)?;
    Some((amount * factor as f64) as u64)
}

fn timestamp() -> Result<u64, Diagnostic> {
    match env::var("SOURCE_DATE_EPOCH").ok().filter(|seconds| !seconds.is_empty()) {
        None => Ok(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs()),
        Some(seconds) => seconds.trim().parse().map_err(|_| {
            Diagnostic::error("config.timestamp", format!("SOURCE_DATE_EPOCH is `{seconds}`"))
                .hint("set it to a number of seconds since 1970")
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_and_decimal_units() {
        assert_eq!(parse_size("1.5 KiB"), Some(1536));
        assert_eq!(parse_size("2gb"), Some(2_000_000_000));
        assert_eq!(["4", "-1 MB", "MB", "3 miles"].map(parse_size), [None; 4]);
    }
}
