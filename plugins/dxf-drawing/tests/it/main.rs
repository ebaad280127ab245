mod annotations;
mod blocks;
mod curves;
mod document;
mod hatches;
mod support;
mod texts;
